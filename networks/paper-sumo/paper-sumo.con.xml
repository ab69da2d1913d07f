<connections>
    <connection from="storage1" to="main1" fromLane="0" toLane="0"/>
    <connection from="storage1" to="main1" fromLane="1" toLane="1"/>
    <connection from="main1" to="exit1" fromLane="0" toLane="0"/>
    <connection from="main1" to="main2" fromLane="0" toLane="0"/>
    <connection from="main1" to="main2" fromLane="1" toLane="1"/>
    <connection from="main2" to="merge2" fromLane="0" toLane="1"/>
    <connection from="main2" to="merge2" fromLane="1" toLane="2"/>
    <connection from="approach2" to="merge2" fromLane="0" toLane="0"/>
    <connection from="merge2" to="link2" fromLane="1" toLane="0"/>
    <connection from="merge2" to="link2" fromLane="2" toLane="1"/>
    <connection from="link2" to="exit2" fromLane="0" toLane="0"/>
    <connection from="link2" to="main3" fromLane="0" toLane="0"/>
    <connection from="link2" to="main3" fromLane="1" toLane="1"/>
    <connection from="main3" to="merge3" fromLane="0" toLane="1"/>
    <connection from="main3" to="merge3" fromLane="1" toLane="2"/>
    <connection from="approach3" to="merge3" fromLane="0" toLane="0"/>
    <connection from="merge3" to="link3" fromLane="1" toLane="0"/>
    <connection from="merge3" to="link3" fromLane="2" toLane="1"/>
    <connection from="link3" to="exit3" fromLane="0" toLane="0"/>
    <connection from="link3" to="main4" fromLane="0" toLane="0"/>
    <connection from="link3" to="main4" fromLane="1" toLane="1"/>
    <connection from="main4" to="merge4" fromLane="0" toLane="1"/>
    <connection from="main4" to="merge4" fromLane="1" toLane="2"/>
    <connection from="approach4" to="merge4" fromLane="0" toLane="0"/>
    <connection from="merge4" to="main5" fromLane="1" toLane="0"/>
    <connection from="merge4" to="main5" fromLane="2" toLane="1"/>
</connections>
