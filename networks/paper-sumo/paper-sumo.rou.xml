<routes>
    <vTypeDistribution id="mix">
        <vType id="car" accel="1.6" sigma="0.7" tau="1.0" speedDev="0.05" lcAssertive="2.1" lcKeepRight="0" lcSpeedGain="2" />
    </vTypeDistribution>
    <routeDistribution id="ramp1">
        <route edges="storage1 main1 exit1" probability="0.1000" />
        <route edges="storage1 main1 main2 merge2 link2 exit2" probability="0.0900" />
        <route edges="storage1 main1 main2 merge2 link2 main3 merge3 link3 exit3" probability="0.0810" />
        <route edges="storage1 main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" probability="0.7290" />
    </routeDistribution>
    <routeDistribution id="ramp2">
        <route edges="storage2 approach2 merge2 link2 exit2" probability="0.1000" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 exit3" probability="0.0900" />
        <route edges="storage2 approach2 merge2 link2 main3 merge3 link3 main4 merge4 main5" probability="0.8100" />
    </routeDistribution>
    <routeDistribution id="ramp3">
        <route edges="storage3 approach3 merge3 link3 exit3" probability="0.1000" />
        <route edges="storage3 approach3 merge3 link3 main4 merge4 main5" probability="0.9000" />
    </routeDistribution>
    <routeDistribution id="ramp4">
        <route edges="storage4 approach4 merge4 main5" probability="1.0000" />
    </routeDistribution>
    <vehicle id="storage4_0_890" type="mix" departLane="0" departPos="890" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_815" type="mix" departLane="0" departPos="815" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_740" type="mix" departLane="0" departPos="740" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_665" type="mix" departLane="0" departPos="665" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_590" type="mix" departLane="0" departPos="590" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_515" type="mix" departLane="0" departPos="515" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_440" type="mix" departLane="0" departPos="440" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_365" type="mix" departLane="0" departPos="365" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_290" type="mix" departLane="0" departPos="290" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_215" type="mix" departLane="0" departPos="215" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_140" type="mix" departLane="0" departPos="140" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="storage4_0_65" type="mix" departLane="0" departPos="65" depart="0" departSpeed="14">
        <route edges="storage4 approach4 merge4 main5" />
    </vehicle>
    <vehicle id="approach4_0_190" type="mix" departLane="0" departPos="190" depart="0" departSpeed="10">
        <route edges="approach4 merge4 main5" />
    </vehicle>
    <vehicle id="approach4_0_130" type="mix" departLane="0" departPos="130" depart="0" departSpeed="10">
        <route edges="approach4 merge4 main5" />
    </vehicle>
    <vehicle id="approach4_0_70" type="mix" departLane="0" departPos="70" depart="0" departSpeed="10">
        <route edges="approach4 merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_245" type="mix" departLane="1" departPos="245" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_233" type="mix" departLane="1" departPos="233" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_221" type="mix" departLane="1" departPos="221" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_209" type="mix" departLane="1" departPos="209" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_197" type="mix" departLane="1" departPos="197" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_185" type="mix" departLane="1" departPos="185" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_173" type="mix" departLane="1" departPos="173" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_161" type="mix" departLane="1" departPos="161" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_149" type="mix" departLane="1" departPos="149" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_137" type="mix" departLane="1" departPos="137" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_125" type="mix" departLane="1" departPos="125" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_113" type="mix" departLane="1" departPos="113" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_101" type="mix" departLane="1" departPos="101" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_89" type="mix" departLane="1" departPos="89" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_77" type="mix" departLane="1" departPos="77" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_65" type="mix" departLane="1" departPos="65" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_53" type="mix" departLane="1" departPos="53" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_41" type="mix" departLane="1" departPos="41" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_29" type="mix" departLane="1" departPos="29" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_1_17" type="mix" departLane="1" departPos="17" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_245" type="mix" departLane="2" departPos="245" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_233" type="mix" departLane="2" departPos="233" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_221" type="mix" departLane="2" departPos="221" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_209" type="mix" departLane="2" departPos="209" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_197" type="mix" departLane="2" departPos="197" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_185" type="mix" departLane="2" departPos="185" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_173" type="mix" departLane="2" departPos="173" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_161" type="mix" departLane="2" departPos="161" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_149" type="mix" departLane="2" departPos="149" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_137" type="mix" departLane="2" departPos="137" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_125" type="mix" departLane="2" departPos="125" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_113" type="mix" departLane="2" departPos="113" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_101" type="mix" departLane="2" departPos="101" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_89" type="mix" departLane="2" departPos="89" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_77" type="mix" departLane="2" departPos="77" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_65" type="mix" departLane="2" departPos="65" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_53" type="mix" departLane="2" departPos="53" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_41" type="mix" departLane="2" departPos="41" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_29" type="mix" departLane="2" departPos="29" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="merge4_2_17" type="mix" departLane="2" departPos="17" depart="0" departSpeed="2">
        <route edges="merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_745" type="mix" departLane="0" departPos="745" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_733" type="mix" departLane="0" departPos="733" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_721" type="mix" departLane="0" departPos="721" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_709" type="mix" departLane="0" departPos="709" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_697" type="mix" departLane="0" departPos="697" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_685" type="mix" departLane="0" departPos="685" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_673" type="mix" departLane="0" departPos="673" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_661" type="mix" departLane="0" departPos="661" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_649" type="mix" departLane="0" departPos="649" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_637" type="mix" departLane="0" departPos="637" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_625" type="mix" departLane="0" departPos="625" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_613" type="mix" departLane="0" departPos="613" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_601" type="mix" departLane="0" departPos="601" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_589" type="mix" departLane="0" departPos="589" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_577" type="mix" departLane="0" departPos="577" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_565" type="mix" departLane="0" departPos="565" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_553" type="mix" departLane="0" departPos="553" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_541" type="mix" departLane="0" departPos="541" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_529" type="mix" departLane="0" departPos="529" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_517" type="mix" departLane="0" departPos="517" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_505" type="mix" departLane="0" departPos="505" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_493" type="mix" departLane="0" departPos="493" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_481" type="mix" departLane="0" departPos="481" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_469" type="mix" departLane="0" departPos="469" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_457" type="mix" departLane="0" departPos="457" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_445" type="mix" departLane="0" departPos="445" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_433" type="mix" departLane="0" departPos="433" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_421" type="mix" departLane="0" departPos="421" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_409" type="mix" departLane="0" departPos="409" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_397" type="mix" departLane="0" departPos="397" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_385" type="mix" departLane="0" departPos="385" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_373" type="mix" departLane="0" departPos="373" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_361" type="mix" departLane="0" departPos="361" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_349" type="mix" departLane="0" departPos="349" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_337" type="mix" departLane="0" departPos="337" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_325" type="mix" departLane="0" departPos="325" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_313" type="mix" departLane="0" departPos="313" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_301" type="mix" departLane="0" departPos="301" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_289" type="mix" departLane="0" departPos="289" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_277" type="mix" departLane="0" departPos="277" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_265" type="mix" departLane="0" departPos="265" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_253" type="mix" departLane="0" departPos="253" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_241" type="mix" departLane="0" departPos="241" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_229" type="mix" departLane="0" departPos="229" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_217" type="mix" departLane="0" departPos="217" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_205" type="mix" departLane="0" departPos="205" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_193" type="mix" departLane="0" departPos="193" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_181" type="mix" departLane="0" departPos="181" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_169" type="mix" departLane="0" departPos="169" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_157" type="mix" departLane="0" departPos="157" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_145" type="mix" departLane="0" departPos="145" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_133" type="mix" departLane="0" departPos="133" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_121" type="mix" departLane="0" departPos="121" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_109" type="mix" departLane="0" departPos="109" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_97" type="mix" departLane="0" departPos="97" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_85" type="mix" departLane="0" departPos="85" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_73" type="mix" departLane="0" departPos="73" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_0_61" type="mix" departLane="0" departPos="61" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_745" type="mix" departLane="1" departPos="745" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_733" type="mix" departLane="1" departPos="733" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_721" type="mix" departLane="1" departPos="721" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_709" type="mix" departLane="1" departPos="709" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_697" type="mix" departLane="1" departPos="697" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_685" type="mix" departLane="1" departPos="685" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_673" type="mix" departLane="1" departPos="673" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_661" type="mix" departLane="1" departPos="661" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_649" type="mix" departLane="1" departPos="649" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_637" type="mix" departLane="1" departPos="637" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_625" type="mix" departLane="1" departPos="625" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_613" type="mix" departLane="1" departPos="613" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_601" type="mix" departLane="1" departPos="601" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_589" type="mix" departLane="1" departPos="589" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_577" type="mix" departLane="1" departPos="577" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_565" type="mix" departLane="1" departPos="565" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_553" type="mix" departLane="1" departPos="553" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_541" type="mix" departLane="1" departPos="541" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_529" type="mix" departLane="1" departPos="529" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_517" type="mix" departLane="1" departPos="517" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_505" type="mix" departLane="1" departPos="505" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_493" type="mix" departLane="1" departPos="493" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_481" type="mix" departLane="1" departPos="481" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_469" type="mix" departLane="1" departPos="469" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_457" type="mix" departLane="1" departPos="457" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_445" type="mix" departLane="1" departPos="445" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_433" type="mix" departLane="1" departPos="433" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_421" type="mix" departLane="1" departPos="421" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_409" type="mix" departLane="1" departPos="409" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_397" type="mix" departLane="1" departPos="397" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_385" type="mix" departLane="1" departPos="385" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_373" type="mix" departLane="1" departPos="373" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_361" type="mix" departLane="1" departPos="361" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_349" type="mix" departLane="1" departPos="349" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_337" type="mix" departLane="1" departPos="337" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_325" type="mix" departLane="1" departPos="325" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_313" type="mix" departLane="1" departPos="313" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_301" type="mix" departLane="1" departPos="301" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_289" type="mix" departLane="1" departPos="289" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_277" type="mix" departLane="1" departPos="277" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_265" type="mix" departLane="1" departPos="265" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_253" type="mix" departLane="1" departPos="253" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_241" type="mix" departLane="1" departPos="241" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_229" type="mix" departLane="1" departPos="229" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_217" type="mix" departLane="1" departPos="217" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_205" type="mix" departLane="1" departPos="205" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_193" type="mix" departLane="1" departPos="193" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_181" type="mix" departLane="1" departPos="181" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_169" type="mix" departLane="1" departPos="169" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_157" type="mix" departLane="1" departPos="157" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_145" type="mix" departLane="1" departPos="145" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_133" type="mix" departLane="1" departPos="133" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_121" type="mix" departLane="1" departPos="121" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_109" type="mix" departLane="1" departPos="109" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_97" type="mix" departLane="1" departPos="97" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_85" type="mix" departLane="1" departPos="85" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_73" type="mix" departLane="1" departPos="73" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main4_1_61" type="mix" departLane="1" departPos="61" depart="0" departSpeed="2">
        <route edges="main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_490" type="mix" departLane="0" departPos="490" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_430" type="mix" departLane="0" departPos="430" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 exit3" />
    </vehicle>
    <vehicle id="main3_0_370" type="mix" departLane="0" departPos="370" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_310" type="mix" departLane="0" departPos="310" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_250" type="mix" departLane="0" departPos="250" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_190" type="mix" departLane="0" departPos="190" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_130" type="mix" departLane="0" departPos="130" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_0_70" type="mix" departLane="0" departPos="70" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_490" type="mix" departLane="1" departPos="490" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_430" type="mix" departLane="1" departPos="430" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_370" type="mix" departLane="1" departPos="370" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_310" type="mix" departLane="1" departPos="310" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_250" type="mix" departLane="1" departPos="250" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_190" type="mix" departLane="1" departPos="190" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_130" type="mix" departLane="1" departPos="130" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main3_1_70" type="mix" departLane="1" departPos="70" depart="0" departSpeed="25">
        <route edges="main3 merge3 link3 exit3" />
    </vehicle>
    <vehicle id="merge2_1_240" type="mix" departLane="1" departPos="240" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_1_180" type="mix" departLane="1" departPos="180" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_1_120" type="mix" departLane="1" departPos="120" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_1_60" type="mix" departLane="1" departPos="60" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_2_240" type="mix" departLane="2" departPos="240" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_2_180" type="mix" departLane="2" departPos="180" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_2_120" type="mix" departLane="2" departPos="120" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="merge2_2_60" type="mix" departLane="2" departPos="60" depart="0" departSpeed="25">
        <route edges="merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_490" type="mix" departLane="0" departPos="490" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_430" type="mix" departLane="0" departPos="430" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_370" type="mix" departLane="0" departPos="370" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_310" type="mix" departLane="0" departPos="310" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_250" type="mix" departLane="0" departPos="250" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 exit2" />
    </vehicle>
    <vehicle id="main2_0_190" type="mix" departLane="0" departPos="190" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_130" type="mix" departLane="0" departPos="130" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_0_70" type="mix" departLane="0" departPos="70" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 exit3" />
    </vehicle>
    <vehicle id="main2_1_490" type="mix" departLane="1" departPos="490" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_430" type="mix" departLane="1" departPos="430" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_370" type="mix" departLane="1" departPos="370" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_310" type="mix" departLane="1" departPos="310" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_250" type="mix" departLane="1" departPos="250" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_190" type="mix" departLane="1" departPos="190" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_130" type="mix" departLane="1" departPos="130" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main2_1_70" type="mix" departLane="1" departPos="70" depart="0" departSpeed="25">
        <route edges="main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_1090" type="mix" departLane="0" departPos="1090" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_1000" type="mix" departLane="0" departPos="1000" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_910" type="mix" departLane="0" departPos="910" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_820" type="mix" departLane="0" departPos="820" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 exit2" />
    </vehicle>
    <vehicle id="main1_0_730" type="mix" departLane="0" departPos="730" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_640" type="mix" departLane="0" departPos="640" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_550" type="mix" departLane="0" departPos="550" depart="0" departSpeed="25">
        <route edges="main1 exit1" />
    </vehicle>
    <vehicle id="main1_0_460" type="mix" departLane="0" departPos="460" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_370" type="mix" departLane="0" departPos="370" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_280" type="mix" departLane="0" departPos="280" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_0_190" type="mix" departLane="0" departPos="190" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_1090" type="mix" departLane="1" departPos="1090" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_1000" type="mix" departLane="1" departPos="1000" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 exit3" />
    </vehicle>
    <vehicle id="main1_1_910" type="mix" departLane="1" departPos="910" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_820" type="mix" departLane="1" departPos="820" depart="0" departSpeed="25">
        <route edges="main1 exit1" />
    </vehicle>
    <vehicle id="main1_1_730" type="mix" departLane="1" departPos="730" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_640" type="mix" departLane="1" departPos="640" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_550" type="mix" departLane="1" departPos="550" depart="0" departSpeed="25">
        <route edges="main1 exit1" />
    </vehicle>
    <vehicle id="main1_1_460" type="mix" departLane="1" departPos="460" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 exit2" />
    </vehicle>
    <vehicle id="main1_1_370" type="mix" departLane="1" departPos="370" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_280" type="mix" departLane="1" departPos="280" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <vehicle id="main1_1_190" type="mix" departLane="1" departPos="190" depart="0" departSpeed="25">
        <route edges="main1 main2 merge2 link2 main3 merge3 link3 main4 merge4 main5" />
    </vehicle>
    <flow id="ramp2_0" type="mix" route="ramp2" begin="0" end="7200" period="4.8" departLane="free" departSpeed="avg" />
    <flow id="ramp3_0" type="mix" route="ramp3" begin="0" end="7200" period="4.8" departLane="free" departSpeed="avg" />
    <flow id="ramp4_0" type="mix" route="ramp4" begin="0" end="7200" period="3.6" departLane="free" departSpeed="avg" />
    <flow id="ramp1_0" type="mix" route="ramp1" begin="0" end="7200" period="1.8" departLane="free" departSpeed="avg" />
</routes>
