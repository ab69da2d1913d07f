<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,932.00" convBoundary="0.00,0.00,10250.00,932.00" origBoundary="0.00,-932.00,10250.00,0.00" projParameter="!"/>

    <edge id="approach1" from="meter1" to="nose1" priority="1" length="200.00">
        <lane id="approach1_0" index="0" speed="16.70" length="200.00" shape="654.18,885.85 806.30,920.43"/>
    </edge>
    <edge id="approach2" from="meter2" to="nose2" priority="1" length="200.00">
        <lane id="approach2_0" index="0" speed="16.70" length="200.00" shape="2604.18,885.85 2756.30,920.43"/>
    </edge>
    <edge id="approach3" from="meter3" to="nose3" priority="1" length="200.00">
        <lane id="approach3_0" index="0" speed="16.70" length="200.00" shape="4554.18,885.85 4706.30,920.43"/>
    </edge>
    <edge id="approach4" from="meter4" to="nose4" priority="1" length="200.00">
        <lane id="approach4_0" index="0" speed="16.70" length="200.00" shape="7004.17,885.85 7156.30,920.43"/>
    </edge>
    <edge id="approach5" from="meter5" to="nose5" priority="1" length="200.00">
        <lane id="approach5_0" index="0" speed="16.70" length="200.00" shape="8954.18,885.85 9106.30,920.43"/>
    </edge>
    <edge id="exit1" from="gore1" to="away1" priority="1" length="150.00">
        <lane id="exit1_0" index="0" speed="25.00" length="150.00" shape="2130.11,919.55 2239.46,880.49"/>
    </edge>
    <edge id="exit2" from="gore2" to="away2" priority="1" length="150.00">
        <lane id="exit2_0" index="0" speed="25.00" length="150.00" shape="4080.11,919.55 4189.46,880.49"/>
    </edge>
    <edge id="exit3" from="gore3" to="away3" priority="1" length="150.00">
        <lane id="exit3_0" index="0" speed="25.00" length="150.00" shape="6630.11,919.55 6739.46,880.49"/>
    </edge>
    <edge id="exit4" from="gore4" to="away4" priority="1" length="150.00">
        <lane id="exit4_0" index="0" speed="25.00" length="150.00" shape="8480.11,919.55 8589.46,880.49"/>
    </edge>
    <edge id="link1" from="taper1" to="gore1" priority="2" length="1000.00">
        <lane id="link1_0" index="0" speed="30.56" length="1000.00" shape="1104.00,924.00 2113.37,924.00"/>
        <lane id="link1_1" index="1" speed="30.56" length="1000.00" shape="1104.00,927.20 2113.37,927.20"/>
        <lane id="link1_2" index="2" speed="30.56" length="1000.00" shape="1104.00,930.40 2113.37,930.40"/>
    </edge>
    <edge id="link2" from="taper2" to="gore2" priority="2" length="1000.00">
        <lane id="link2_0" index="0" speed="30.56" length="1000.00" shape="3054.00,924.00 4063.37,924.00"/>
        <lane id="link2_1" index="1" speed="30.56" length="1000.00" shape="3054.00,927.20 4063.37,927.20"/>
        <lane id="link2_2" index="2" speed="30.56" length="1000.00" shape="3054.00,930.40 4063.37,930.40"/>
    </edge>
    <edge id="link3" from="taper3" to="gore3" priority="2" length="1600.00">
        <lane id="link3_0" index="0" speed="30.56" length="1600.00" shape="5004.00,924.00 6613.37,924.00"/>
        <lane id="link3_1" index="1" speed="30.56" length="1600.00" shape="5004.00,927.20 6613.37,927.20"/>
        <lane id="link3_2" index="2" speed="30.56" length="1600.00" shape="5004.00,930.40 6613.37,930.40"/>
    </edge>
    <edge id="link4" from="taper4" to="gore4" priority="2" length="1000.00">
        <lane id="link4_0" index="0" speed="30.56" length="1000.00" shape="7454.00,924.00 8463.37,924.00"/>
        <lane id="link4_1" index="1" speed="30.56" length="1000.00" shape="7454.00,927.20 8463.37,927.20"/>
        <lane id="link4_2" index="2" speed="30.56" length="1000.00" shape="7454.00,930.40 8463.37,930.40"/>
    </edge>
    <edge id="main1" from="start" to="nose1" priority="2" length="850.00">
        <lane id="main1_0" index="0" speed="30.56" length="850.00" shape="0.00,924.00 806.26,924.00"/>
        <lane id="main1_1" index="1" speed="30.56" length="850.00" shape="0.00,927.20 806.26,927.20"/>
        <lane id="main1_2" index="2" speed="30.56" length="850.00" shape="0.00,930.40 806.26,930.40"/>
    </edge>
    <edge id="main2" from="gore1" to="nose2" priority="2" length="700.00">
        <lane id="main2_0" index="0" speed="30.56" length="700.00" shape="2130.88,924.00 2756.26,924.00"/>
        <lane id="main2_1" index="1" speed="30.56" length="700.00" shape="2130.88,927.20 2756.26,927.20"/>
        <lane id="main2_2" index="2" speed="30.56" length="700.00" shape="2130.88,930.40 2756.26,930.40"/>
    </edge>
    <edge id="main3" from="gore2" to="nose3" priority="2" length="700.00">
        <lane id="main3_0" index="0" speed="30.56" length="700.00" shape="4080.88,924.00 4706.26,924.00"/>
        <lane id="main3_1" index="1" speed="30.56" length="700.00" shape="4080.88,927.20 4706.26,927.20"/>
        <lane id="main3_2" index="2" speed="30.56" length="700.00" shape="4080.88,930.40 4706.26,930.40"/>
    </edge>
    <edge id="main4" from="gore3" to="nose4" priority="2" length="600.00">
        <lane id="main4_0" index="0" speed="30.56" length="600.00" shape="6630.88,924.00 7156.26,924.00"/>
        <lane id="main4_1" index="1" speed="30.56" length="600.00" shape="6630.88,927.20 7156.26,927.20"/>
        <lane id="main4_2" index="2" speed="30.56" length="600.00" shape="6630.88,930.40 7156.26,930.40"/>
    </edge>
    <edge id="main5" from="gore4" to="nose5" priority="2" length="700.00">
        <lane id="main5_0" index="0" speed="30.56" length="700.00" shape="8480.88,924.00 9106.26,924.00"/>
        <lane id="main5_1" index="1" speed="30.56" length="700.00" shape="8480.88,927.20 9106.26,927.20"/>
        <lane id="main5_2" index="2" speed="30.56" length="700.00" shape="8480.88,930.40 9106.26,930.40"/>
    </edge>
    <edge id="main6" from="taper5" to="end" priority="2" length="850.00">
        <lane id="main6_0" index="0" speed="30.56" length="850.00" shape="9404.00,924.00 10250.00,924.00"/>
        <lane id="main6_1" index="1" speed="30.56" length="850.00" shape="9404.00,927.20 10250.00,927.20"/>
        <lane id="main6_2" index="2" speed="30.56" length="850.00" shape="9404.00,930.40 10250.00,930.40"/>
    </edge>
    <edge id="merge1" from="nose1" to="taper1" priority="2" length="250.00">
        <lane id="merge1_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="809.62,920.80 1096.00,920.80"/>
        <lane id="merge1_1" index="1" speed="30.56" length="250.00" shape="809.62,924.00 1096.00,924.00"/>
        <lane id="merge1_2" index="2" speed="30.56" length="250.00" shape="809.62,927.20 1096.00,927.20"/>
        <lane id="merge1_3" index="3" speed="30.56" length="250.00" shape="809.62,930.40 1096.00,930.40"/>
    </edge>
    <edge id="merge2" from="nose2" to="taper2" priority="2" length="250.00">
        <lane id="merge2_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="2759.62,920.80 3046.00,920.80"/>
        <lane id="merge2_1" index="1" speed="30.56" length="250.00" shape="2759.62,924.00 3046.00,924.00"/>
        <lane id="merge2_2" index="2" speed="30.56" length="250.00" shape="2759.62,927.20 3046.00,927.20"/>
        <lane id="merge2_3" index="3" speed="30.56" length="250.00" shape="2759.62,930.40 3046.00,930.40"/>
    </edge>
    <edge id="merge3" from="nose3" to="taper3" priority="2" length="250.00">
        <lane id="merge3_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="4709.62,920.80 4996.00,920.80"/>
        <lane id="merge3_1" index="1" speed="30.56" length="250.00" shape="4709.62,924.00 4996.00,924.00"/>
        <lane id="merge3_2" index="2" speed="30.56" length="250.00" shape="4709.62,927.20 4996.00,927.20"/>
        <lane id="merge3_3" index="3" speed="30.56" length="250.00" shape="4709.62,930.40 4996.00,930.40"/>
    </edge>
    <edge id="merge4" from="nose4" to="taper4" priority="2" length="250.00">
        <lane id="merge4_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="7159.62,920.80 7446.00,920.80"/>
        <lane id="merge4_1" index="1" speed="30.56" length="250.00" shape="7159.62,924.00 7446.00,924.00"/>
        <lane id="merge4_2" index="2" speed="30.56" length="250.00" shape="7159.62,927.20 7446.00,927.20"/>
        <lane id="merge4_3" index="3" speed="30.56" length="250.00" shape="7159.62,930.40 7446.00,930.40"/>
    </edge>
    <edge id="merge5" from="nose5" to="taper5" priority="2" length="250.00">
        <lane id="merge5_0" index="0" speed="30.56" length="250.00" acceleration="1" shape="9109.62,920.80 9396.00,920.80"/>
        <lane id="merge5_1" index="1" speed="30.56" length="250.00" shape="9109.62,924.00 9396.00,924.00"/>
        <lane id="merge5_2" index="2" speed="30.56" length="250.00" shape="9109.62,927.20 9396.00,927.20"/>
        <lane id="merge5_3" index="3" speed="30.56" length="250.00" shape="9109.62,930.40 9396.00,930.40"/>
    </edge>
    <edge id="storage1" from="street1" to="meter1" priority="1" length="630.00">
        <lane id="storage1_0" index="0" speed="16.70" length="630.00" shape="477.53,296.54 653.00,884.75"/>
    </edge>
    <edge id="storage2" from="street2" to="meter2" priority="1" length="630.00">
        <lane id="storage2_0" index="0" speed="16.70" length="630.00" shape="2427.53,296.54 2603.00,884.75"/>
    </edge>
    <edge id="storage3" from="street3" to="meter3" priority="1" length="940.00">
        <lane id="storage3_0" index="0" speed="16.70" length="940.00" shape="4290.53,-0.45 4553.00,884.75"/>
    </edge>
    <edge id="storage4" from="street4" to="meter4" priority="1" length="480.00">
        <lane id="storage4_0" index="0" speed="16.70" length="480.00" shape="6869.53,440.54 7003.00,884.75"/>
    </edge>
    <edge id="storage5" from="street5" to="meter5" priority="1" length="940.00">
        <lane id="storage5_0" index="0" speed="16.70" length="940.00" shape="8690.53,-0.45 8953.00,884.75"/>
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
    <tlLogic id="meter5" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>

    <junction id="away1" type="dead_end" x="2240.00" y="882.00" incLanes="exit1_0" intLanes="" shape="2238.92,878.99 2240.00,882.00"/>
    <junction id="away2" type="dead_end" x="4190.00" y="882.00" incLanes="exit2_0" intLanes="" shape="4188.92,878.99 4190.00,882.00"/>
    <junction id="away3" type="dead_end" x="6740.00" y="882.00" incLanes="exit3_0" intLanes="" shape="6738.92,878.99 6740.00,882.00"/>
    <junction id="away4" type="dead_end" x="8590.00" y="882.00" incLanes="exit4_0" intLanes="" shape="8588.92,878.99 8590.00,882.00"/>
    <junction id="end" type="dead_end" x="10250.00" y="932.00" incLanes="main6_0 main6_1 main6_2" intLanes="" shape="10250.00,922.40 10250.00,932.00"/>
    <junction id="gore1" type="priority" x="2100.00" y="932.00" incLanes="link1_0 link1_1 link1_2" intLanes="" shape="2130.88,932.00 2130.88,922.40 2130.65,921.05 2129.57,918.04 2126.21,919.34 2123.72,920.43 2121.65,921.28 2119.54,921.90 2116.93,922.27 2113.37,922.40 2113.37,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="gore2" type="priority" x="4050.00" y="932.00" incLanes="link2_0 link2_1 link2_2" intLanes="" shape="4080.88,932.00 4080.88,922.40 4080.65,921.05 4079.57,918.04 4076.21,919.34 4073.72,920.43 4071.65,921.28 4069.54,921.90 4066.93,922.27 4063.37,922.40 4063.37,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="gore3" type="priority" x="6600.00" y="932.00" incLanes="link3_0 link3_1 link3_2" intLanes="" shape="6630.88,932.00 6630.88,922.40 6630.65,921.05 6629.57,918.04 6626.21,919.34 6623.72,920.43 6621.65,921.28 6619.54,921.90 6616.93,922.27 6613.37,922.40 6613.37,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="gore4" type="priority" x="8450.00" y="932.00" incLanes="link4_0 link4_1 link4_2" intLanes="" shape="8480.88,932.00 8480.88,922.40 8480.65,921.05 8479.57,918.04 8476.21,919.34 8473.72,920.43 8471.65,921.28 8469.54,921.90 8466.93,922.27 8463.37,922.40 8463.37,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="meter1" type="traffic_light" x="652.00" y="887.00" incLanes="storage1_0" intLanes="" shape="653.82,887.41 654.53,884.29 651.47,885.21 651.97,886.25 652.32,886.66 652.75,886.99 653.25,887.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter2" type="traffic_light" x="2602.00" y="887.00" incLanes="storage2_0" intLanes="" shape="2603.82,887.41 2604.53,884.29 2601.47,885.21 2601.97,886.25 2602.32,886.66 2602.75,886.99 2603.25,887.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter3" type="traffic_light" x="4552.00" y="887.00" incLanes="storage3_0" intLanes="" shape="4553.83,887.42 4554.54,884.29 4551.47,885.20 4551.97,886.25 4552.32,886.65 4552.75,886.98 4553.25,887.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter4" type="traffic_light" x="7002.00" y="887.00" incLanes="storage4_0" intLanes="" shape="7003.82,887.41 7004.53,884.29 7001.46,885.21 7001.96,886.25 7002.32,886.66 7002.75,886.99 7003.25,887.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="meter5" type="traffic_light" x="8952.00" y="887.00" incLanes="storage5_0" intLanes="" shape="8953.83,887.42 8954.54,884.29 8951.47,885.20 8951.97,886.25 8952.32,886.65 8952.75,886.98 8953.25,887.24">
        <request index="0" response="0" foes="0"/>
    </junction>
    <junction id="nose1" type="priority" x="850.00" y="932.00" incLanes="approach1_0 main1_0 main1_1 main1_2" intLanes="" shape="809.62,932.00 809.62,919.20 808.51,919.19 808.12,919.16 807.74,919.10 807.28,919.01 806.66,918.87 805.95,921.99 806.26,922.40 806.26,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="nose2" type="priority" x="2800.00" y="932.00" incLanes="approach2_0 main2_0 main2_1 main2_2" intLanes="" shape="2759.62,932.00 2759.62,919.20 2758.51,919.19 2758.12,919.16 2757.74,919.10 2757.28,919.01 2756.66,918.87 2755.95,921.99 2756.26,922.40 2756.26,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="nose3" type="priority" x="4750.00" y="932.00" incLanes="approach3_0 main3_0 main3_1 main3_2" intLanes="" shape="4709.62,932.00 4709.62,919.20 4708.51,919.19 4708.12,919.16 4707.74,919.10 4707.28,919.01 4706.66,918.87 4705.95,921.99 4706.26,922.40 4706.26,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="nose4" type="priority" x="7200.00" y="932.00" incLanes="approach4_0 main4_0 main4_1 main4_2" intLanes="" shape="7159.62,932.00 7159.62,919.20 7158.51,919.19 7158.12,919.16 7157.74,919.10 7157.28,919.01 7156.66,918.87 7155.95,921.99 7156.26,922.40 7156.26,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="nose5" type="priority" x="9150.00" y="932.00" incLanes="approach5_0 main5_0 main5_1 main5_2" intLanes="" shape="9109.62,932.00 9109.62,919.20 9108.51,919.19 9108.12,919.16 9107.74,919.10 9107.28,919.01 9106.66,918.87 9105.95,921.99 9106.26,922.40 9106.26,932.00">
        <request index="0" response="0000" foes="0000"/>
        <request index="1" response="0000" foes="0000"/>
        <request index="2" response="0000" foes="0000"/>
        <request index="3" response="0000" foes="0000"/>
    </junction>
    <junction id="start" type="dead_end" x="0.00" y="932.00" incLanes="" intLanes="" shape="0.00,932.00 0.00,922.40"/>
    <junction id="street1" type="dead_end" x="476.00" y="297.00" incLanes="" intLanes="" shape="476.00,297.00 479.07,296.09"/>
    <junction id="street2" type="dead_end" x="2426.00" y="297.00" incLanes="" intLanes="" shape="2426.00,297.00 2429.07,296.09"/>
    <junction id="street3" type="dead_end" x="4289.00" y="0.00" incLanes="" intLanes="" shape="4289.00,-0.00 4292.07,-0.91"/>
    <junction id="street4" type="dead_end" x="6868.00" y="441.00" incLanes="" intLanes="" shape="6868.00,441.00 6871.06,440.08"/>
    <junction id="street5" type="dead_end" x="8689.00" y="0.00" incLanes="" intLanes="" shape="8689.00,-0.00 8692.07,-0.91"/>
    <junction id="taper1" type="priority" x="1100.00" y="932.00" incLanes="merge1_0 merge1_1 merge1_2 merge1_3" intLanes="" shape="1104.00,932.00 1104.00,922.40 1100.97,921.57 1099.03,920.03 1097.79,919.44 1096.00,919.20 1096.00,932.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="taper2" type="priority" x="3050.00" y="932.00" incLanes="merge2_0 merge2_1 merge2_2 merge2_3" intLanes="" shape="3054.00,932.00 3054.00,922.40 3050.97,921.57 3049.03,920.03 3047.79,919.44 3046.00,919.20 3046.00,932.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="taper3" type="priority" x="5000.00" y="932.00" incLanes="merge3_0 merge3_1 merge3_2 merge3_3" intLanes="" shape="5004.00,932.00 5004.00,922.40 5000.97,921.57 4999.03,920.03 4997.79,919.44 4996.00,919.20 4996.00,932.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="taper4" type="priority" x="7450.00" y="932.00" incLanes="merge4_0 merge4_1 merge4_2 merge4_3" intLanes="" shape="7454.00,932.00 7454.00,922.40 7450.97,921.57 7449.03,920.03 7447.79,919.44 7446.00,919.20 7446.00,932.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>
    <junction id="taper5" type="priority" x="9400.00" y="932.00" incLanes="merge5_0 merge5_1 merge5_2 merge5_3" intLanes="" shape="9404.00,932.00 9404.00,922.40 9400.97,921.57 9399.03,920.03 9397.79,919.44 9396.00,919.20 9396.00,932.00">
        <request index="0" response="000" foes="000"/>
        <request index="1" response="000" foes="000"/>
        <request index="2" response="000" foes="000"/>
    </junction>

    <connection from="approach1" to="merge1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach2" to="merge2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach3" to="merge3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach4" to="merge4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="approach5" to="merge5" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link1" to="exit1" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link1" to="main2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link1" to="main2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link1" to="main2" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from="link2" to="exit2" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link2" to="main3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link2" to="main3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link2" to="main3" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from="link3" to="exit3" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link3" to="main4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link3" to="main4" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link3" to="main4" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from="link4" to="exit4" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from="link4" to="main5" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="link4" to="main5" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="link4" to="main5" fromLane="2" toLane="2" dir="s" state="M"/>
    <connection from="main1" to="merge1" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main1" to="merge1" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main1" to="merge1" fromLane="2" toLane="3" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main2" to="merge2" fromLane="2" toLane="3" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main3" to="merge3" fromLane="2" toLane="3" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main4" to="merge4" fromLane="2" toLane="3" dir="s" state="M"/>
    <connection from="main5" to="merge5" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="main5" to="merge5" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from="main5" to="merge5" fromLane="2" toLane="3" dir="s" state="M"/>
    <connection from="merge1" to="link1" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge1" to="link1" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge1" to="link1" fromLane="3" toLane="2" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge2" to="link2" fromLane="3" toLane="2" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge3" to="link3" fromLane="3" toLane="2" dir="s" state="M"/>
    <connection from="merge4" to="link4" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge4" to="link4" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge4" to="link4" fromLane="3" toLane="2" dir="s" state="M"/>
    <connection from="merge5" to="main6" fromLane="1" toLane="0" dir="s" state="M"/>
    <connection from="merge5" to="main6" fromLane="2" toLane="1" dir="s" state="M"/>
    <connection from="merge5" to="main6" fromLane="3" toLane="2" dir="s" state="M"/>
    <connection from="storage1" to="approach1" fromLane="0" toLane="0" tl="meter1" linkIndex="0" dir="r" state="O"/>
    <connection from="storage2" to="approach2" fromLane="0" toLane="0" tl="meter2" linkIndex="0" dir="r" state="O"/>
    <connection from="storage3" to="approach3" fromLane="0" toLane="0" tl="meter3" linkIndex="0" dir="r" state="O"/>
    <connection from="storage4" to="approach4" fromLane="0" toLane="0" tl="meter4" linkIndex="0" dir="r" state="O"/>
    <connection from="storage5" to="approach5" fromLane="0" toLane="0" tl="meter5" linkIndex="0" dir="r" state="O"/>

</net>
