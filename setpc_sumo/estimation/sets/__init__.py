"""The paper's estimator: state and parameter sets, narrowed step by step."""
