<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="1000.00,894.00" convBoundary="0.00,0.00,5400.00,894.00" origBoundary="-1000.00,-894.00,4400.00,0.00" projParameter="!"/>

    <edge id="approach2" from="meter2" to="nose2" priority="1" length="200.00">
        <lane id="approach2_0" index="0" speed="16.70" length="200.00" shape="2404.18,847.85 2570.38,885.63"/>
    </edge>
    <edge id="approach3" from="meter3" to="nose3" priority="1" length="200.00">
        <lane id="approach3_0" index="0" speed="16.70" length="200.00" shape="3404.18,847.85 3570.38,885.63"/>
    </edge>
    <edge id="approach4" from="meter4" to="nose4" priority="1" length="200.00">
        <lane id="approach4_0" index="0" speed="16.70" length="200.00" shape="4654.18,847.85 4820.38,885.63"/>
    </edge>
    <edge id="exit1" from="gore1" to="away1" priority="1" length="150.00">
        <lane id="exit1_0" index="0" speed="25.00" length="150.00" shape="2121.15,884.75 2239.46,842.49"/>
    </edge>
    <edge id="exit2" from="gore2" to="away2" priority="1" length="150.00">
        <lane id="exit2_0" index="0" speed="25.00" length="150.00" shape="3121.15,884.75 3239.46,842.49"/>
    </edge>
    <edge id="exit3" from="gore3" to="away3" priority="1" length="150.00">
        <lane id="exit3_0" index="0" speed="25.00" length="150.00" shape="4121.15,884.75 4239.46,842.49"/>
    </edge>
    <edge id="link2" from="taper2" to="gore2" priority="2" length="250.00">
        <lane id="link2_0" index="0" speed="30.56" length="250.00" shape="2854.00,889.20 3104.41,889.20"/>
        <lane id="link2_1" index="1" speed="30.56" length="250.00" shape="2854.00,892.40 3104.41,892.40"/>
    </edge>
    <edge id="link3" from="taper3" to="gore3" priority="2" length="250.00">
        <lane id="link3_0" index="0" speed="30.56" length="250.00" shape="3854.00,889.20 4104.41,889.20"/>
        <lane id="link3_1" index="1" speed="30.56" length="250.00" shape="3854.00,892.40 4104.41,892.40"/>
    </edge>
    <edge id="main1" from="meter1" to="gore1" priority="2" length="1100.00">
        <lane id="main1_0" index="0" speed="30.56" length="1100.00" shape="1000.00,889.20 2104.41,889.20"/>
        <lane id="main1_1" index="1" speed="30.56" length="1100.00" shape="1000.00,892.40 2104.41,892.40"/>
    </edge>
    <edge id="main2" from="gore1" to="nose2" priority="2" length="500.00">
        <lane id="main2_0" index="0" speed="30.56" length="500.00" shape="2121.92,889.20 2570.34,889.20"/>
        <lane id="main2_1" index="1" speed="30.56" length="500.00" shape="2121.92,892.40 2570.34,892.40"/>
    </edge>
    <edge id="main3" from="gore2" to="nose3" priority="2" length="500.00">
        <lane id="main3_0" index="0" speed="30.56" length="500.00" shape="3121.92,889.20 3570.34,889.20"/>
        <lane id="main3_1" index="1" speed="30.56" length="500.00" shape="3121.92,892.40 3570.34,892.40"/>
    </edge>
    <edge id="main4" from="gore3" to="nose4" priority="2" length="750.00">
        <lane id="main4_0" index="0" speed="30.56" length="750.00" shape="4121.92,889.20 4820.34,889.20"/>
        <lane id="main4_1" index="1" speed="30.56" length="750.00" shape="4121.92,892.40 4820.34,892.40"/>
    </edge>
    <edge id="main5" from="taper4" to="end" priority="2" length="300.00">
        <lane id="main5_0" index="0" speed="30.56" length="300.00" shape="5104.00,889.20 5400.00,889.20"/>
        <lane id="main5_1" index="1" speed="30.56" length="300.00" shape="5104.00,892.40 5400.00,892.40"/>
    </edge>
    <edge id="merge2" from="nose2" to="taper2" priority="2" length="250.00">
        <lane id="merge2_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="2573.70,886.00 2846.00,886.00"/>
        <lane id="merge2_1" index="1" speed="30.56" length="250.00" shape="2573.70,889.20 2846.00,889.20"/>
        <lane id="merge2_2" index="2" speed="30.56" length="250.00" shape="2573.70,892.40 2846.00,892.40"/>
    </edge>
    <edge id="merge3" from="nose3" to="taper3" priority="2" length="250.00">
        <lane id="merge3_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="3573.70,886.00 3846.00,886.00"/>
        <lane id="merge3_1" index="1" speed="30.56" length="250.00" shape="3573.70,889.20 3846.00,889.20"/>
        <lane id="merge3_2" index="2" speed="30.56" length="250.00" shape="3573.70,892.40 3846.00,892.40"/>
    </edge>
    <edge id="merge4" from="nose4" to="taper4" priority="2" length="250.00">
        <lane id="merge4_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="4823.70,886.00 5096.00,886.00"/>
        <lane id="merge4_1" index="1" speed="30.56" length="250.00" shape="4823.70,889.20 5096.00,889.20"/>
        <lane id="merge4_2" index="2" speed="30.56" length="250.00" shape="4823.70,892.40 5096.00,892.40"/>
    </edge>
    <edge id="storage1" from="street1" to="meter1" priority="2" length="1000.00">
        <lane id="storage1_0" index="0" speed="16.70" length="1000.00" shape="0.00,889.20 1000.00,889.20"/>
        <lane id="storage1_1" index="1" speed="16.70" length="1000.00" shape="0.00,892.40 1000.00,892.40"/>
    </edge>
    <edge id="storage2" from="street2" to="meter2" priority="1" length="750.00">
        <lane id="storage2_0" index="0" speed="16.70" length="750.00" shape="2193.53,143.54 2403.00,846.75"/>
    </edge>
    <edge id="storage3" from="street3" to="meter3" priority="1" length="750.00">
        <lane id="storage3_0" index="0" speed="16.70" length="750.00" shape="3193.53,143.54 3403.00,846.75"/>
    </edge>
    <edge id="storage4" from="street4" to="meter4" priority="1" length="900.00">
        <lane id="storage4_0" index="0" speed="16.70" length="900.00" shape="4401.53,-0.46 4653.00,846.75"/>
    </edge>

    <tlLogic id="meter1" type="static" programID="0" offset="0">
        <phase duration="86400" state="GG"/>
    </tlLogic>
    <tlLogic id="meter2" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter3" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter4" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>

    <junction id="away1" type="dead_end" x="2240.00" y="844.00" incLanes="exit1_0" intLanes="" shape="2238.92,840.99 2240.00,844.00"/>
    <junction id="away2" type="dead_end" x="3240.00" y="844.00" incLanes="exit2_0" intLanes="" shape="3238.92,840.99 3240.00,844.00"/>
    <junction id="away3" type="dead_end" x="4240.00" y="844.00" incLanes="exit3_0" intLanes="" shape="4238.92,840.99 4240.00,844.00"/>
    <junction id="end" type="dead_end" x="5400.00" y="894.00" incLanes="main5_0 main5_1" intLanes="" shape="5400.00,887.60 5400.00,894.00"/>
    <junction id="gore1" type="priority" x="2100.00" y="894.00" incLanes="main1_0 main1_1" intLanes="" shape="2121.92,894.00 2121.92,887.60 2121.69,886.25 2120.61,883.24 2117.25,884.54 2114.76,885.63 2112.69,886.48 2110.58,887.10 2107.97,887.47 2104.41,887.60 2104.41,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="gore2" type="priority" x="3100.00" y="894.00" incLanes="link2_0 link2_1" intLanes="" shape="3121.92,894.00 3121.92,887.60 3121.69,886.25 3120.61,883.24 3117.25,884.54 3114.76,885.63 3112.69,886.48 3110.58,887.10 3107.97,887.47 3104.41,887.60 3104.41,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="gore3" type="priority" x="4100.00" y="894.00" incLanes="link3_0 link3_1" intLanes="" shape="4121.92,894.00 4121.92,887.60 4121.69,886.25 4120.61,883.24 4117.25,884.54 4114.76,885.63 4112.69,886.48 4110.58,887.10 4107.97,887.47 4104.41,887.60 4104.41,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="meter1" type="traffic_light" x="1000.00" y="894.00" incLanes="storage1_0 storage1_1" intLanes="" shape="1000.00,894.00 1000.00,887.60 1000.00,894.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="meter2" type="traffic_light" x="2402.00" y="849.00" incLanes="storage2_0" intLanes="" shape="2403.82,849.41 2404.53,846.29 2401.47,847.21 2401.97,848.25 2402.32,848.66 2402.75,848.99 2403.25,849.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter3" type="traffic_light" x="3402.00" y="849.00" incLanes="storage3_0" intLanes="" shape="3403.82,849.41 3404.53,846.29 3401.47,847.21 3401.97,848.25 3402.32,848.66 3402.75,848.99 3403.25,849.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter4" type="traffic_light" x="4652.00" y="849.00" incLanes="storage4_0" intLanes="" shape="4653.83,849.41 4654.53,846.29 4651.47,847.21 4651.97,848.25 4652.32,848.66 4652.75,848.98 4653.25,849.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="nose2" type="priority" x="2600.00" y="894.00" incLanes="approach2_0 main2_0 main2_1" intLanes="" shape="2573.70,894.00 2573.70,884.40 2572.59,884.39 2572.20,884.36 2571.82,884.30 2571.36,884.21 2570.74,884.07 2570.03,887.19 2570.34,887.60 2570.34,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="nose3" type="priority" x="3600.00" y="894.00" incLanes="approach3_0 main3_0 main3_1" intLanes="" shape="3573.70,894.00 3573.70,884.40 3572.59,884.39 3572.20,884.36 3571.82,884.30 3571.36,884.21 3570.74,884.07 3570.03,887.19 3570.34,887.60 3570.34,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="nose4" type="priority" x="4850.00" y="894.00" incLanes="approach4_0 main4_0 main4_1" intLanes="" shape="4823.70,894.00 4823.70,884.40 4822.59,884.39 4822.20,884.36 4821.82,884.30 4821.36,884.21 4820.74,884.07 4820.03,887.19 4820.34,887.60 4820.34,894.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="street1" type="dead_end" x="0.00" y="894.00" incLanes="" intLanes="" shape="0.00,894.00 0.00,887.60"/>
    <junction id="street2" type="dead_end" x="2192.00" y="144.00" incLanes="" intLanes="" shape="2192.00,144.00 2195.07,143.09"/>
    <junction id="street3" type="dead_end" x="3192.00" y="144.00" incLanes="" intLanes="" shape="3192.00,144.00 3195.07,143.09"/>
    <junction id="street4" type="dead_end" x="4400.00" y="0.00" incLanes="" intLanes="" shape="4400.00,0.00 4403.07,-0.91"/>
    <junction id="taper2" type="priority" x="2850.00" y="894.00" incLanes="merge2_0 merge2_1 merge2_2" intLanes="" shape="2854.00,894.00 2854.00,887.60 2850.97,886.77 2849.03,885.23 2847.79,884.64 2846.00,884.40 2846.00,894.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="taper3" type="priority" x="3850.00" y="894.00" incLanes="merge3_0 merge3_1 merge3_2" intLanes="" shape="3854.00,894.00 3854.00,887.60 3850.97,886.77 3849.03,885.23 3847.79,884.64 3846.00,884.40 3846.00,894.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="taper4" type="priority" x="5100.00" y="894.00" incLanes="merge4_0 merge4_1 merge4_2" intLanes="" shape="5104.00,894.00 5104.00,887.60 5100.97,886.77 5099.03,885.23 5097.79,884.64 5096.00,884.40 5096.00,894.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>

    <connection from="approach2" to="merge2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach3" to="merge3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach4" to="merge4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link2" to="exit2" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link2" to="main3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link2" to="main3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link3" to="exit3" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link3" to="main4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link3" to="main4" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="main1" to="exit1" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="main1" to="main2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="main1" to="main2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge4" to="main5" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge4" to="main5" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="storage1" to="main1" fromLane="0" toLane="0" tl="meter1" linkIndex="0" dir="s" state="O"/>
    <connection from="storage1" to="main1" fromLane="1" toLane="1" tl="meter1" linkIndex="1" dir="s" state="O"/>
    <connection from="storage2" to="approach2" fromLane="0" toLane="0" tl="meter2" linkIndex="0" dir="r" state="O"/>
    <connection from="storage3" to="approach3" fromLane="0" toLane="0" tl="meter3" linkIndex="0" dir="r" state="O"/>
    <connection from="storage4" to="approach4" fromLane="0" toLane="0" tl="meter4" linkIndex="0" dir="r" state="O"/>

</net>
