"""From an estimator's sets to the MPC problem, and from its plan to the meters' rates."""
