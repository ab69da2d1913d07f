<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,583.00" convBoundary="0.00,0.00,4500.00,583.00" origBoundary="0.00,-583.00,4500.00,0.00" projParameter="!"/>

    <edge id="approach1" from="meter1" to="nose1" priority="1" length="200.00">
        <lane id="approach1_0" index="0" speed="16.70" length="200.00" shape="354.19,536.86 520.38,574.63"/>
    </edge>
    <edge id="approach2" from="meter2" to="nose2" priority="1" length="200.00">
        <lane id="approach2_0" index="0" speed="16.70" length="200.00" shape="1354.19,536.86 1520.38,574.63"/>
    </edge>
    <edge id="approach3" from="meter3" to="nose3" priority="1" length="200.00">
        <lane id="approach3_0" index="0" speed="16.70" length="200.00" shape="2404.19,536.86 2570.38,574.63"/>
    </edge>
    <edge id="approach4" from="meter4" to="nose4" priority="1" length="200.00">
        <lane id="approach4_0" index="0" speed="16.70" length="200.00" shape="3654.19,536.86 3820.38,574.63"/>
    </edge>
    <edge id="exit1" from="gore1" to="away1" priority="1" length="150.00">
        <lane id="exit1_0" index="0" speed="25.00" length="150.00" shape="1121.15,573.75 1239.46,531.49"/>
    </edge>
    <edge id="exit2" from="gore2" to="away2" priority="1" length="150.00">
        <lane id="exit2_0" index="0" speed="25.00" length="150.00" shape="2121.15,573.75 2239.46,531.49"/>
    </edge>
    <edge id="exit3" from="gore3" to="away3" priority="1" length="150.00">
        <lane id="exit3_0" index="0" speed="25.00" length="150.00" shape="3171.15,573.75 3289.46,531.49"/>
    </edge>
    <edge id="link1" from="taper1" to="gore1" priority="2" length="300.00">
        <lane id="link1_0" index="0" speed="30.56" length="300.00" shape="804.00,578.20 1104.41,578.20"/>
        <lane id="link1_1" index="1" speed="30.56" length="300.00" shape="804.00,581.40 1104.41,581.40"/>
    </edge>
    <edge id="link2" from="taper2" to="gore2" priority="2" length="300.00">
        <lane id="link2_0" index="0" speed="30.56" length="300.00" shape="1804.00,578.20 2104.41,578.20"/>
        <lane id="link2_1" index="1" speed="30.56" length="300.00" shape="1804.00,581.40 2104.41,581.40"/>
    </edge>
    <edge id="link3" from="taper3" to="gore3" priority="2" length="300.00">
        <lane id="link3_0" index="0" speed="30.56" length="300.00" shape="2854.00,578.20 3154.41,578.20"/>
        <lane id="link3_1" index="1" speed="30.56" length="300.00" shape="2854.00,581.40 3154.41,581.40"/>
    </edge>
    <edge id="main1" from="start" to="nose1" priority="2" length="550.00">
        <lane id="main1_0" index="0" speed="30.56" length="550.00" shape="0.00,578.20 520.34,578.20"/>
        <lane id="main1_1" index="1" speed="30.56" length="550.00" shape="0.00,581.40 520.34,581.40"/>
    </edge>
    <edge id="main2" from="gore1" to="nose2" priority="2" length="450.00">
        <lane id="main2_0" index="0" speed="30.56" length="450.00" shape="1121.92,578.20 1520.34,578.20"/>
        <lane id="main2_1" index="1" speed="30.56" length="450.00" shape="1121.92,581.40 1520.34,581.40"/>
    </edge>
    <edge id="main3" from="gore2" to="nose3" priority="2" length="500.00">
        <lane id="main3_0" index="0" speed="30.56" length="500.00" shape="2121.92,578.20 2570.34,578.20"/>
        <lane id="main3_1" index="1" speed="30.56" length="500.00" shape="2121.92,581.40 2570.34,581.40"/>
    </edge>
    <edge id="main4" from="gore3" to="nose4" priority="2" length="700.00">
        <lane id="main4_0" index="0" speed="30.56" length="700.00" shape="3171.92,578.20 3820.34,578.20"/>
        <lane id="main4_1" index="1" speed="30.56" length="700.00" shape="3171.92,581.40 3820.34,581.40"/>
    </edge>
    <edge id="main5" from="taper4" to="end" priority="2" length="400.00">
        <lane id="main5_0" index="0" speed="30.56" length="400.00" shape="4104.00,578.20 4500.00,578.20"/>
        <lane id="main5_1" index="1" speed="30.56" length="400.00" shape="4104.00,581.40 4500.00,581.40"/>
    </edge>
    <edge id="merge1" from="nose1" to="taper1" priority="2" length="250.00">
        <lane id="merge1_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="523.70,575.00 796.00,575.00"/>
        <lane id="merge1_1" index="1" speed="30.56" length="250.00" shape="523.70,578.20 796.00,578.20"/>
        <lane id="merge1_2" index="2" speed="30.56" length="250.00" shape="523.70,581.40 796.00,581.40"/>
    </edge>
    <edge id="merge2" from="nose2" to="taper2" priority="2" length="250.00">
        <lane id="merge2_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="1523.70,575.00 1796.00,575.00"/>
        <lane id="merge2_1" index="1" speed="30.56" length="250.00" shape="1523.70,578.20 1796.00,578.20"/>
        <lane id="merge2_2" index="2" speed="30.56" length="250.00" shape="1523.70,581.40 1796.00,581.40"/>
    </edge>
    <edge id="merge3" from="nose3" to="taper3" priority="2" length="250.00">
        <lane id="merge3_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="2573.70,575.00 2846.00,575.00"/>
        <lane id="merge3_1" index="1" speed="30.56" length="250.00" shape="2573.70,578.20 2846.00,578.20"/>
        <lane id="merge3_2" index="2" speed="30.56" length="250.00" shape="2573.70,581.40 2846.00,581.40"/>
    </edge>
    <edge id="merge4" from="nose4" to="taper4" priority="2" length="250.00">
        <lane id="merge4_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="3823.70,575.00 4096.00,575.00"/>
        <lane id="merge4_1" index="1" speed="30.56" length="250.00" shape="3823.70,578.20 4096.00,578.20"/>
        <lane id="merge4_2" index="2" speed="30.56" length="250.00" shape="3823.70,581.40 4096.00,581.40"/>
    </edge>
    <edge id="storage1" from="street1" to="meter1" priority="1" length="420.00">
        <lane id="storage1_0" index="0" speed="13.90" length="420.00" shape="235.54,134.55 353.01,535.75"/>
    </edge>
    <edge id="storage2" from="street2" to="meter2" priority="1" length="480.00">
        <lane id="storage2_0" index="0" speed="13.90" length="480.00" shape="1219.54,76.55 1353.01,535.74"/>
    </edge>
    <edge id="storage3" from="street3" to="meter3" priority="1" length="560.00">
        <lane id="storage3_0" index="0" speed="13.90" length="560.00" shape="2246.54,-0.45 2403.01,535.74"/>
    </edge>
    <edge id="storage4" from="street4" to="meter4" priority="1" length="340.00">
        <lane id="storage4_0" index="0" speed="13.90" length="340.00" shape="3558.54,211.55 3653.01,535.74"/>
    </edge>

    <tlLogic id="meter1" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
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

    <junction id="away1" type="dead_end" x="1240.00" y="533.00" incLanes="exit1_0" intLanes="" shape="1238.92,529.99 1240.00,533.00"/>
    <junction id="away2" type="dead_end" x="2240.00" y="533.00" incLanes="exit2_0" intLanes="" shape="2238.92,529.99 2240.00,533.00"/>
    <junction id="away3" type="dead_end" x="3290.00" y="533.00" incLanes="exit3_0" intLanes="" shape="3288.92,529.99 3290.00,533.00"/>
    <junction id="end" type="dead_end" x="4500.00" y="583.00" incLanes="main5_0 main5_1" intLanes="" shape="4500.00,576.60 4500.00,583.00"/>
    <junction id="gore1" type="priority" x="1100.00" y="583.00" incLanes="link1_0 link1_1" intLanes="" shape="1121.92,583.00 1121.92,576.60 1121.69,575.25 1120.61,572.24 1117.25,573.54 1114.76,574.63 1112.69,575.48 1110.58,576.10 1107.97,576.47 1104.41,576.60 1104.41,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="gore2" type="priority" x="2100.00" y="583.00" incLanes="link2_0 link2_1" intLanes="" shape="2121.92,583.00 2121.92,576.60 2121.69,575.25 2120.61,572.24 2117.25,573.54 2114.76,574.63 2112.69,575.48 2110.58,576.10 2107.97,576.47 2104.41,576.60 2104.41,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="gore3" type="priority" x="3150.00" y="583.00" incLanes="link3_0 link3_1" intLanes="" shape="3171.92,583.00 3171.92,576.60 3171.69,575.25 3170.61,572.24 3167.25,573.54 3164.76,574.63 3162.69,575.48 3160.58,576.10 3157.97,576.47 3154.41,576.60 3154.41,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="meter1" type="traffic_light" x="352.00" y="538.00" incLanes="storage1_0" intLanes="" shape="353.83,538.42 354.54,535.30 351.47,536.20 351.97,537.24 352.33,537.65 352.76,537.98 353.26,538.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter2" type="traffic_light" x="1352.00" y="538.00" incLanes="storage2_0" intLanes="" shape="1353.84,538.42 1354.55,535.30 1351.47,536.19 1351.97,537.24 1352.33,537.65 1352.76,537.98 1353.26,538.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter3" type="traffic_light" x="2402.00" y="538.00" incLanes="storage3_0" intLanes="" shape="2403.84,538.42 2404.54,535.30 2401.47,536.19 2401.97,537.24 2402.33,537.65 2402.76,537.98 2403.26,538.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter4" type="traffic_light" x="3652.00" y="538.00" incLanes="storage4_0" intLanes="" shape="3653.84,538.42 3654.55,535.30 3651.47,536.19 3651.97,537.24 3652.33,537.65 3652.76,537.98 3653.26,538.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="nose1" type="priority" x="550.00" y="583.00" incLanes="approach1_0 main1_0 main1_1" intLanes="" shape="523.70,583.00 523.70,573.40 522.59,573.39 522.20,573.36 521.82,573.30 521.36,573.21 520.74,573.07 520.03,576.19 520.34,576.60 520.34,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="nose2" type="priority" x="1550.00" y="583.00" incLanes="approach2_0 main2_0 main2_1" intLanes="" shape="1523.70,583.00 1523.70,573.40 1522.59,573.39 1522.20,573.36 1521.82,573.30 1521.36,573.21 1520.74,573.07 1520.03,576.19 1520.34,576.60 1520.34,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="nose3" type="priority" x="2600.00" y="583.00" incLanes="approach3_0 main3_0 main3_1" intLanes="" shape="2573.70,583.00 2573.70,573.40 2572.59,573.39 2572.20,573.36 2571.82,573.30 2571.36,573.21 2570.74,573.07 2570.03,576.19 2570.34,576.60 2570.34,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="nose4" type="priority" x="3850.00" y="583.00" incLanes="approach4_0 main4_0 main4_1" intLanes="" shape="3823.70,583.00 3823.70,573.40 3822.59,573.39 3822.20,573.36 3821.82,573.30 3821.36,573.21 3820.74,573.07 3820.03,576.19 3820.34,576.60 3820.34,583.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="start" type="dead_end" x="0.00" y="583.00" incLanes="" intLanes="" shape="0.00,583.00 0.00,576.60"/>
    <junction id="street1" type="dead_end" x="234.00" y="135.00" incLanes="" intLanes="" shape="234.00,135.00 237.07,134.10"/>
    <junction id="street2" type="dead_end" x="1218.00" y="77.00" incLanes="" intLanes="" shape="1218.00,77.00 1221.07,76.11"/>
    <junction id="street3" type="dead_end" x="2245.00" y="0.00" incLanes="" intLanes="" shape="2245.00,-0.00 2248.07,-0.90"/>
    <junction id="street4" type="dead_end" x="3557.00" y="212.00" incLanes="" intLanes="" shape="3557.00,212.00 3560.07,211.10"/>
    <junction id="taper1" type="priority" x="800.00" y="583.00" incLanes="merge1_0 merge1_1 merge1_2" intLanes="" shape="804.00,583.00 804.00,576.60 800.97,575.77 799.03,574.23 797.79,573.64 796.00,573.40 796.00,583.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="taper2" type="priority" x="1800.00" y="583.00" incLanes="merge2_0 merge2_1 merge2_2" intLanes="" shape="1804.00,583.00 1804.00,576.60 1800.97,575.77 1799.03,574.23 1797.79,573.64 1796.00,573.40 1796.00,583.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="taper3" type="priority" x="2850.00" y="583.00" incLanes="merge3_0 merge3_1 merge3_2" intLanes="" shape="2854.00,583.00 2854.00,576.60 2850.97,575.77 2849.03,574.23 2847.79,573.64 2846.00,573.40 2846.00,583.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="taper4" type="priority" x="4100.00" y="583.00" incLanes="merge4_0 merge4_1 merge4_2" intLanes="" shape="4104.00,583.00 4104.00,576.60 4100.97,575.77 4099.03,574.23 4097.79,573.64 4096.00,573.40 4096.00,583.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>

    <connection from="approach1" to="merge1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach2" to="merge2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach3" to="merge3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach4" to="merge4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link1" to="exit1" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link1" to="main2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link1" to="main2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link2" to="exit2" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link2" to="main3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link2" to="main3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link3" to="exit3" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link3" to="main4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link3" to="main4" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="main1" to="merge1" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main1" to="merge1" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="merge1" to="link1" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge1" to="link1" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge4" to="main5" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge4" to="main5" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="storage1" to="approach1" fromLane="0" toLane="0" tl="meter1" linkIndex="0" dir="r" state="O"/>
    <connection from="storage2" to="approach2" fromLane="0" toLane="0" tl="meter2" linkIndex="0" dir="r" state="O"/>
    <connection from="storage3" to="approach3" fromLane="0" toLane="0" tl="meter3" linkIndex="0" dir="r" state="O"/>
    <connection from="storage4" to="approach4" fromLane="0" toLane="0" tl="meter4" linkIndex="0" dir="r" state="O"/>

</net>
