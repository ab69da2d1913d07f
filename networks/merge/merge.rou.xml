<!-- Poisson arrivals. Demand that rises or falls is a staircase of one-minute flows. -->
<routes>
    <vType id="car" accel="1.6" sigma="0.7" tau="1.0" speedDev="0.05" lcAssertive="2.1" lcKeepRight="0" lcSpeedGain="2"/>
    <route id="main" edges="upstream merge downstream"/>
    <route id="ramp" edges="storage approach merge downstream"/>
    <flow id="main0" type="car" route="main" begin="0" end="60" period="exp(0.73194)" departLane="free" departSpeed="avg"/>
    <flow id="ramp0" type="car" route="ramp" begin="0" end="600" period="exp(0.11111)" departLane="free" departSpeed="avg"/>
    <flow id="main60" type="car" route="main" begin="60" end="120" period="exp(0.75139)" departLane="free" departSpeed="avg"/>
    <flow id="main120" type="car" route="main" begin="120" end="180" period="exp(0.77083)" departLane="free" departSpeed="avg"/>
    <flow id="main180" type="car" route="main" begin="180" end="240" period="exp(0.79028)" departLane="free" departSpeed="avg"/>
    <flow id="main240" type="car" route="main" begin="240" end="300" period="exp(0.80972)" departLane="free" departSpeed="avg"/>
    <flow id="main300" type="car" route="main" begin="300" end="360" period="exp(0.82917)" departLane="free" departSpeed="avg"/>
    <flow id="main360" type="car" route="main" begin="360" end="420" period="exp(0.84861)" departLane="free" departSpeed="avg"/>
    <flow id="main420" type="car" route="main" begin="420" end="480" period="exp(0.86806)" departLane="free" departSpeed="avg"/>
    <flow id="main480" type="car" route="main" begin="480" end="540" period="exp(0.88750)" departLane="free" departSpeed="avg"/>
    <flow id="main540" type="car" route="main" begin="540" end="600" period="exp(0.90694)" departLane="free" departSpeed="avg"/>
    <flow id="main600" type="car" route="main" begin="600" end="3300" period="exp(0.91667)" departLane="free" departSpeed="avg"/>
    <flow id="ramp600" type="car" route="ramp" begin="600" end="660" period="exp(0.12639)" departLane="free" departSpeed="avg"/>
    <flow id="ramp660" type="car" route="ramp" begin="660" end="720" period="exp(0.15694)" departLane="free" departSpeed="avg"/>
    <flow id="ramp720" type="car" route="ramp" begin="720" end="780" period="exp(0.18750)" departLane="free" departSpeed="avg"/>
    <flow id="ramp780" type="car" route="ramp" begin="780" end="840" period="exp(0.21806)" departLane="free" departSpeed="avg"/>
    <flow id="ramp840" type="car" route="ramp" begin="840" end="900" period="exp(0.24861)" departLane="free" departSpeed="avg"/>
    <flow id="ramp900" type="car" route="ramp" begin="900" end="3300" period="exp(0.26389)" departLane="free" departSpeed="avg"/>
    <flow id="main3300" type="car" route="main" begin="3300" end="3360" period="exp(0.90417)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3300" type="car" route="ramp" begin="3300" end="3360" period="exp(0.24722)" departLane="free" departSpeed="avg"/>
    <flow id="main3360" type="car" route="main" begin="3360" end="3420" period="exp(0.87917)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3360" type="car" route="ramp" begin="3360" end="3420" period="exp(0.21389)" departLane="free" departSpeed="avg"/>
    <flow id="main3420" type="car" route="main" begin="3420" end="3480" period="exp(0.85417)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3420" type="car" route="ramp" begin="3420" end="3480" period="exp(0.18056)" departLane="free" departSpeed="avg"/>
    <flow id="main3480" type="car" route="main" begin="3480" end="3540" period="exp(0.82917)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3480" type="car" route="ramp" begin="3480" end="3540" period="exp(0.14722)" departLane="free" departSpeed="avg"/>
    <flow id="main3540" type="car" route="main" begin="3540" end="3600" period="exp(0.80417)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3540" type="car" route="ramp" begin="3540" end="3600" period="exp(0.11389)" departLane="free" departSpeed="avg"/>
    <flow id="main3600" type="car" route="main" begin="3600" end="3660" period="exp(0.77917)" departLane="free" departSpeed="avg"/>
    <flow id="ramp3600" type="car" route="ramp" begin="3600" end="5400" period="exp(0.09722)" departLane="free" departSpeed="avg"/>
    <flow id="main3660" type="car" route="main" begin="3660" end="3720" period="exp(0.75417)" departLane="free" departSpeed="avg"/>
    <flow id="main3720" type="car" route="main" begin="3720" end="3780" period="exp(0.72917)" departLane="free" departSpeed="avg"/>
    <flow id="main3780" type="car" route="main" begin="3780" end="3840" period="exp(0.70417)" departLane="free" departSpeed="avg"/>
    <flow id="main3840" type="car" route="main" begin="3840" end="3900" period="exp(0.67917)" departLane="free" departSpeed="avg"/>
    <flow id="main3900" type="car" route="main" begin="3900" end="5400" period="exp(0.66667)" departLane="free" departSpeed="avg"/>
</routes>
