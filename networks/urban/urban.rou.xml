<routes>
    <vTypeDistribution id="mix">
        <vType id="car" accel="1.3" sigma="0.7" tau="1.0" speedDev="0.05" lcAssertive="2.1" lcKeepRight="0" lcSpeedGain="2" probability="0.95" />
        <vType id="truck" vClass="truck" length="12" maxSpeed="25" accel="0.9" sigma="0.7" tau="1.2" speedDev="0.05" lcAssertive="1.5" probability="0.05" />
    </vTypeDistribution>
    <routeDistribution id="main">
        <route edges="main1 merge1 link1 exit1" probability="0.1500" />
        <route edges="main1 merge1 link1 main2 merge2 link2 exit2" probability="0.1020" />
        <route edges="main1 merge1 link1 main2 merge2 link2 main3 merge3 link3 exit3" probability="0.0598" />
        <route edges="main1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" probability="0.6882" />
    </routeDistribution>
    <routeDistribution id="ramp1">
        <route edges="storage1 approach1 merge1 link1 exit1" probability="0.1500" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 exit2" probability="0.1020" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 main3 merge3 link3 exit3" probability="0.0598" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" probability="0.6882" />
    </routeDistribution>
    <routeDistribution id="ramp2">
        <route edges="storage2 approach2 merge2 link2 exit2" probability="0.1200" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 exit3" probability="0.0704" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 main4 merge4 main5" probability="0.8096" />
    </routeDistribution>
    <routeDistribution id="ramp3">
        <route edges="storage3 approach3 merge3 link3 exit3" probability="0.0800" />
        <route edges="storage3 approach3 merge3 link3 main4 merge4 main5" probability="0.9200" />
    </routeDistribution>
    <routeDistribution id="ramp4">
        <route edges="storage4 approach4 merge4 main5" probability="1.0000" />
    </routeDistribution>
    <flow id="ramp1_0" type="mix" route="ramp1" begin="0" end="180" period="exp(0.11111)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_0" type="mix" route="ramp2" begin="0" end="180" period="exp(0.12500)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_0" type="mix" route="ramp3" begin="0" end="180" period="exp(0.13889)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_0" type="mix" route="ramp4" begin="0" end="180" period="exp(0.13889)" departLane="free" departSpeed="avg" />
    <flow id="main_0" type="mix" route="main" begin="0" end="180" period="exp(0.47222)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_180" type="mix" route="ramp1" begin="180" end="240" period="exp(0.11508)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_180" type="mix" route="ramp2" begin="180" end="240" period="exp(0.12996)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_180" type="mix" route="ramp3" begin="180" end="240" period="exp(0.14385)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_180" type="mix" route="ramp4" begin="180" end="240" period="exp(0.14484)" departLane="free" departSpeed="avg" />
    <flow id="main_180" type="mix" route="main" begin="180" end="240" period="exp(0.48264)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_240" type="mix" route="ramp1" begin="240" end="300" period="exp(0.12302)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_240" type="mix" route="ramp2" begin="240" end="300" period="exp(0.13988)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_240" type="mix" route="ramp3" begin="240" end="300" period="exp(0.15377)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_240" type="mix" route="ramp4" begin="240" end="300" period="exp(0.15675)" departLane="free" departSpeed="avg" />
    <flow id="main_240" type="mix" route="main" begin="240" end="300" period="exp(0.50347)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_300" type="mix" route="ramp1" begin="300" end="360" period="exp(0.13095)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_300" type="mix" route="ramp2" begin="300" end="360" period="exp(0.14980)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_300" type="mix" route="ramp3" begin="300" end="360" period="exp(0.16369)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_300" type="mix" route="ramp4" begin="300" end="360" period="exp(0.16865)" departLane="free" departSpeed="avg" />
    <flow id="main_300" type="mix" route="main" begin="300" end="360" period="exp(0.52431)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_360" type="mix" route="ramp1" begin="360" end="420" period="exp(0.13889)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_360" type="mix" route="ramp2" begin="360" end="420" period="exp(0.15972)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_360" type="mix" route="ramp3" begin="360" end="420" period="exp(0.17361)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_360" type="mix" route="ramp4" begin="360" end="420" period="exp(0.18056)" departLane="free" departSpeed="avg" />
    <flow id="main_360" type="mix" route="main" begin="360" end="420" period="exp(0.54514)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_420" type="mix" route="ramp1" begin="420" end="480" period="exp(0.14683)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_420" type="mix" route="ramp2" begin="420" end="480" period="exp(0.16964)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_420" type="mix" route="ramp3" begin="420" end="480" period="exp(0.18353)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_420" type="mix" route="ramp4" begin="420" end="480" period="exp(0.19246)" departLane="free" departSpeed="avg" />
    <flow id="main_420" type="mix" route="main" begin="420" end="480" period="exp(0.56597)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_480" type="mix" route="ramp1" begin="480" end="540" period="exp(0.15476)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_480" type="mix" route="ramp2" begin="480" end="540" period="exp(0.17956)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_480" type="mix" route="ramp3" begin="480" end="540" period="exp(0.19345)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_480" type="mix" route="ramp4" begin="480" end="540" period="exp(0.20437)" departLane="free" departSpeed="avg" />
    <flow id="main_480" type="mix" route="main" begin="480" end="540" period="exp(0.58681)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_540" type="mix" route="ramp1" begin="540" end="600" period="exp(0.16270)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_540" type="mix" route="ramp2" begin="540" end="600" period="exp(0.18948)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_540" type="mix" route="ramp3" begin="540" end="600" period="exp(0.20337)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_540" type="mix" route="ramp4" begin="540" end="600" period="exp(0.21627)" departLane="free" departSpeed="avg" />
    <flow id="main_540" type="mix" route="main" begin="540" end="600" period="exp(0.60764)" departLane="free" departSpeed="avg" />
    <flow id="main_600" type="mix" route="main" begin="600" end="1260" period="exp(0.61806)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_600" type="mix" route="ramp1" begin="600" end="2520" period="exp(0.16667)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_600" type="mix" route="ramp2" begin="600" end="2520" period="exp(0.19444)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_600" type="mix" route="ramp3" begin="600" end="2520" period="exp(0.20833)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_600" type="mix" route="ramp4" begin="600" end="2520" period="exp(0.22222)" departLane="free" departSpeed="avg" />
    <flow id="main_1260" type="mix" route="main" begin="1260" end="1320" period="exp(0.57292)" departLane="free" departSpeed="avg" />
    <flow id="main_1320" type="mix" route="main" begin="1320" end="1380" period="exp(0.48264)" departLane="free" departSpeed="avg" />
    <flow id="main_1380" type="mix" route="main" begin="1380" end="1440" period="exp(0.39236)" departLane="free" departSpeed="avg" />
    <flow id="main_1440" type="mix" route="main" begin="1440" end="2520" period="exp(0.34722)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2520" type="mix" route="ramp1" begin="2520" end="2580" period="exp(0.15833)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2520" type="mix" route="ramp2" begin="2520" end="2580" period="exp(0.18472)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2520" type="mix" route="ramp3" begin="2520" end="2580" period="exp(0.19722)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2520" type="mix" route="ramp4" begin="2520" end="2580" period="exp(0.21111)" departLane="free" departSpeed="avg" />
    <flow id="main_2520" type="mix" route="main" begin="2520" end="2580" period="exp(0.33750)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2580" type="mix" route="ramp1" begin="2580" end="2640" period="exp(0.14167)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2580" type="mix" route="ramp2" begin="2580" end="2640" period="exp(0.16528)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2580" type="mix" route="ramp3" begin="2580" end="2640" period="exp(0.17500)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2580" type="mix" route="ramp4" begin="2580" end="2640" period="exp(0.18889)" departLane="free" departSpeed="avg" />
    <flow id="main_2580" type="mix" route="main" begin="2580" end="2640" period="exp(0.31806)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2640" type="mix" route="ramp1" begin="2640" end="2700" period="exp(0.12500)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2640" type="mix" route="ramp2" begin="2640" end="2700" period="exp(0.14583)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2640" type="mix" route="ramp3" begin="2640" end="2700" period="exp(0.15278)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2640" type="mix" route="ramp4" begin="2640" end="2700" period="exp(0.16667)" departLane="free" departSpeed="avg" />
    <flow id="main_2640" type="mix" route="main" begin="2640" end="2700" period="exp(0.29861)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2700" type="mix" route="ramp1" begin="2700" end="2760" period="exp(0.10833)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2700" type="mix" route="ramp2" begin="2700" end="2760" period="exp(0.12639)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2700" type="mix" route="ramp3" begin="2700" end="2760" period="exp(0.13056)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2700" type="mix" route="ramp4" begin="2700" end="2760" period="exp(0.14444)" departLane="free" departSpeed="avg" />
    <flow id="main_2700" type="mix" route="main" begin="2700" end="2760" period="exp(0.27917)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2760" type="mix" route="ramp1" begin="2760" end="2820" period="exp(0.09167)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2760" type="mix" route="ramp2" begin="2760" end="2820" period="exp(0.10694)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2760" type="mix" route="ramp3" begin="2760" end="2820" period="exp(0.10833)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2760" type="mix" route="ramp4" begin="2760" end="2820" period="exp(0.12222)" departLane="free" departSpeed="avg" />
    <flow id="main_2760" type="mix" route="main" begin="2760" end="2820" period="exp(0.25972)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2820" type="mix" route="ramp1" begin="2820" end="3600" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2820" type="mix" route="ramp2" begin="2820" end="3600" period="exp(0.09722)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2820" type="mix" route="ramp3" begin="2820" end="3600" period="exp(0.09722)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2820" type="mix" route="ramp4" begin="2820" end="3600" period="exp(0.11111)" departLane="free" departSpeed="avg" />
    <flow id="main_2820" type="mix" route="main" begin="2820" end="3600" period="exp(0.25000)" departLane="free" departSpeed="avg" />
</routes>
