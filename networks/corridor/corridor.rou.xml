<routes>
    <vTypeDistribution id="mix">
        <vType id="car" accel="1.0" sigma="0.7" tau="1.0" speedDev="0.05" lcAssertive="2.1" lcKeepRight="0" lcSpeedGain="2" probability="0.95" />
        <vType id="truck" vClass="truck" length="12" maxSpeed="25" accel="0.9" sigma="0.7" tau="1.2" speedDev="0.05" lcAssertive="1.5" probability="0.05" />
    </vTypeDistribution>
    <routeDistribution id="main">
        <route edges="main1 merge1 link1 exit1" probability="0.1000" />
        <route edges="main1 merge1 link1 main2 merge2 link2 exit2" probability="0.0900" />
        <route edges="main1 merge1 link1 main2 merge2 link2 main3 merge3 link3 exit3" probability="0.0972" />
        <route edges="main1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 link4 exit4" probability="0.0713" />
        <route edges="main1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 link4 main5 merge5 main6" probability="0.6415" />
    </routeDistribution>
    <routeDistribution id="ramp1">
        <route edges="storage1 approach1 merge1 link1 exit1" probability="0.1000" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 exit2" probability="0.0900" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 main3 merge3 link3 exit3" probability="0.0972" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 link4 exit4" probability="0.0713" />
        <route edges="storage1 approach1 merge1 link1 main2 merge2 link2 main3 merge3 link3 main4 merge4 link4 main5 merge5 main6" probability="0.6415" />
    </routeDistribution>
    <routeDistribution id="ramp2">
        <route edges="storage2 approach2 merge2 link2 exit2" probability="0.1000" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 exit3" probability="0.1080" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 main4 merge4 link4 exit4" probability="0.0792" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 main4 merge4 link4 main5 merge5 main6" probability="0.7128" />
    </routeDistribution>
    <routeDistribution id="ramp3">
        <route edges="storage3 approach3 merge3 link3 exit3" probability="0.1200" />
        <route edges="storage3 approach3 merge3 link3 main4 merge4 link4 exit4" probability="0.0880" />
        <route edges="storage3 approach3 merge3 link3 main4 merge4 link4 main5 merge5 main6" probability="0.7920" />
    </routeDistribution>
    <routeDistribution id="ramp4">
        <route edges="storage4 approach4 merge4 link4 exit4" probability="0.1000" />
        <route edges="storage4 approach4 merge4 link4 main5 merge5 main6" probability="0.9000" />
    </routeDistribution>
    <routeDistribution id="ramp5">
        <route edges="storage5 approach5 merge5 main6" probability="1.0000" />
    </routeDistribution>
    <flow id="main_0" type="mix" route="main" begin="0" end="60" period="exp(1.15278)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_0" type="mix" route="ramp1" begin="0" end="240" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_0" type="mix" route="ramp2" begin="0" end="240" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_0" type="mix" route="ramp3" begin="0" end="240" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_0" type="mix" route="ramp4" begin="0" end="240" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_0" type="mix" route="ramp5" begin="0" end="240" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="main_60" type="mix" route="main" begin="60" end="120" period="exp(1.18056)" departLane="free" departSpeed="avg" />
    <flow id="main_120" type="mix" route="main" begin="120" end="180" period="exp(1.20833)" departLane="free" departSpeed="avg" />
    <flow id="main_180" type="mix" route="main" begin="180" end="240" period="exp(1.23611)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_240" type="mix" route="ramp1" begin="240" end="300" period="exp(0.08750)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_240" type="mix" route="ramp4" begin="240" end="300" period="exp(0.09167)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_240" type="mix" route="ramp2" begin="240" end="300" period="exp(0.09306)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_240" type="mix" route="ramp3" begin="240" end="300" period="exp(0.10694)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_240" type="mix" route="ramp5" begin="240" end="300" period="exp(0.10833)" departLane="free" departSpeed="avg" />
    <flow id="main_240" type="mix" route="main" begin="240" end="1800" period="exp(1.25000)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_300" type="mix" route="ramp1" begin="300" end="360" period="exp(0.09583)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_300" type="mix" route="ramp4" begin="300" end="360" period="exp(0.10833)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_300" type="mix" route="ramp2" begin="300" end="360" period="exp(0.11250)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_300" type="mix" route="ramp3" begin="300" end="360" period="exp(0.15417)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_300" type="mix" route="ramp5" begin="300" end="360" period="exp(0.15833)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_360" type="mix" route="ramp1" begin="360" end="420" period="exp(0.10417)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_360" type="mix" route="ramp4" begin="360" end="420" period="exp(0.12500)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_360" type="mix" route="ramp2" begin="360" end="420" period="exp(0.13194)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_360" type="mix" route="ramp3" begin="360" end="420" period="exp(0.20139)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_360" type="mix" route="ramp5" begin="360" end="420" period="exp(0.20833)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_420" type="mix" route="ramp1" begin="420" end="480" period="exp(0.11250)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_420" type="mix" route="ramp4" begin="420" end="480" period="exp(0.14167)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_420" type="mix" route="ramp2" begin="420" end="480" period="exp(0.15139)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_420" type="mix" route="ramp3" begin="420" end="480" period="exp(0.24861)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_420" type="mix" route="ramp5" begin="420" end="480" period="exp(0.25833)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_480" type="mix" route="ramp1" begin="480" end="540" period="exp(0.12083)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_480" type="mix" route="ramp4" begin="480" end="540" period="exp(0.15833)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_480" type="mix" route="ramp2" begin="480" end="540" period="exp(0.17083)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_480" type="mix" route="ramp3" begin="480" end="540" period="exp(0.29583)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_480" type="mix" route="ramp5" begin="480" end="540" period="exp(0.30833)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_540" type="mix" route="ramp1" begin="540" end="1980" period="exp(0.12500)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_540" type="mix" route="ramp4" begin="540" end="1980" period="exp(0.16667)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_540" type="mix" route="ramp2" begin="540" end="1980" period="exp(0.18056)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_540" type="mix" route="ramp3" begin="540" end="1980" period="exp(0.31944)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_540" type="mix" route="ramp5" begin="540" end="1980" period="exp(0.33333)" departLane="free" departSpeed="avg" />
    <flow id="main_1800" type="mix" route="main" begin="1800" end="1860" period="exp(1.18611)" departLane="free" departSpeed="avg" />
    <flow id="main_1860" type="mix" route="main" begin="1860" end="1920" period="exp(1.05833)" departLane="free" departSpeed="avg" />
    <flow id="main_1920" type="mix" route="main" begin="1920" end="1980" period="exp(0.93056)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_1980" type="mix" route="ramp1" begin="1980" end="2040" period="exp(0.11806)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_1980" type="mix" route="ramp4" begin="1980" end="2040" period="exp(0.15556)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_1980" type="mix" route="ramp2" begin="1980" end="2040" period="exp(0.16806)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_1980" type="mix" route="ramp3" begin="1980" end="2040" period="exp(0.29306)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_1980" type="mix" route="ramp5" begin="1980" end="2040" period="exp(0.30556)" departLane="free" departSpeed="avg" />
    <flow id="main_1980" type="mix" route="main" begin="1980" end="2040" period="exp(0.80278)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2040" type="mix" route="ramp1" begin="2040" end="2100" period="exp(0.10417)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2040" type="mix" route="ramp4" begin="2040" end="2100" period="exp(0.13333)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2040" type="mix" route="ramp2" begin="2040" end="2100" period="exp(0.14306)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2040" type="mix" route="ramp3" begin="2040" end="2100" period="exp(0.24028)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_2040" type="mix" route="ramp5" begin="2040" end="2100" period="exp(0.25000)" departLane="free" departSpeed="avg" />
    <flow id="main_2040" type="mix" route="main" begin="2040" end="2100" period="exp(0.67500)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2100" type="mix" route="ramp1" begin="2100" end="2160" period="exp(0.09028)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2100" type="mix" route="ramp4" begin="2100" end="2160" period="exp(0.11111)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2100" type="mix" route="ramp2" begin="2100" end="2160" period="exp(0.11806)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2100" type="mix" route="ramp3" begin="2100" end="2160" period="exp(0.18750)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_2100" type="mix" route="ramp5" begin="2100" end="2160" period="exp(0.19444)" departLane="free" departSpeed="avg" />
    <flow id="main_2100" type="mix" route="main" begin="2100" end="2700" period="exp(0.61111)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2160" type="mix" route="ramp1" begin="2160" end="2220" period="exp(0.07639)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2160" type="mix" route="ramp4" begin="2160" end="2220" period="exp(0.08889)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2160" type="mix" route="ramp2" begin="2160" end="2220" period="exp(0.09306)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2160" type="mix" route="ramp3" begin="2160" end="2220" period="exp(0.13472)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_2160" type="mix" route="ramp5" begin="2160" end="2220" period="exp(0.13889)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2220" type="mix" route="ramp1" begin="2220" end="2280" period="exp(0.06250)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2220" type="mix" route="ramp4" begin="2220" end="2280" period="exp(0.06667)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2220" type="mix" route="ramp2" begin="2220" end="2280" period="exp(0.06806)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2220" type="mix" route="ramp3" begin="2220" end="2280" period="exp(0.08194)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_2220" type="mix" route="ramp5" begin="2220" end="2280" period="exp(0.08333)" departLane="free" departSpeed="avg" />
    <flow id="ramp1_2280" type="mix" route="ramp1" begin="2280" end="2700" period="exp(0.05556)" departLane="free" departSpeed="avg" />
    <flow id="ramp2_2280" type="mix" route="ramp2" begin="2280" end="2700" period="exp(0.05556)" departLane="free" departSpeed="avg" />
    <flow id="ramp3_2280" type="mix" route="ramp3" begin="2280" end="2700" period="exp(0.05556)" departLane="free" departSpeed="avg" />
    <flow id="ramp4_2280" type="mix" route="ramp4" begin="2280" end="2700" period="exp(0.05556)" departLane="free" departSpeed="avg" />
    <flow id="ramp5_2280" type="mix" route="ramp5" begin="2280" end="2700" period="exp(0.05556)" departLane="free" departSpeed="avg" />
</routes>
