<additional>
    <laneAreaDetector id="c1_0" lanes="main1_0 main2_0" pos="2.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c1_1" lanes="main1_1 main2_1" pos="2.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c2_0" lanes="main2_0 merge2_1 link2_0 main3_0" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c2_1" lanes="main2_1 merge2_2 link2_1 main3_1" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c2_2" lane="merge2_0" pos="0.00" endPos="250.00" period="60" file="NUL" />
    <laneAreaDetector id="c2_3" lane="approach2_0" pos="2.00" endPos="200.00" period="60" file="NUL" />
    <laneAreaDetector id="c3_0" lanes="main3_0 merge3_1 link3_0 main4_0" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c3_1" lanes="main3_1 merge3_2 link3_1 main4_1" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c3_2" lane="merge3_0" pos="0.00" endPos="250.00" period="60" file="NUL" />
    <laneAreaDetector id="c3_3" lane="approach3_0" pos="2.00" endPos="200.00" period="60" file="NUL" />
    <laneAreaDetector id="c4_0" lanes="main4_0 merge4_1 main5_0" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c4_1" lanes="main4_1 merge4_2 main5_1" pos="10.00" endPos="5.00" period="60" file="NUL" />
    <laneAreaDetector id="c4_2" lane="merge4_0" pos="0.00" endPos="250.00" period="60" file="NUL" />
    <laneAreaDetector id="c4_3" lane="approach4_0" pos="2.00" endPos="200.00" period="60" file="NUL" />
    <inductionLoop id="s1_0" lane="main2_0" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s1_1" lane="main2_1" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s2_0" lane="main3_0" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s2_1" lane="main3_1" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s3_0" lane="main4_0" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s3_1" lane="main4_1" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s4_0" lane="main5_0" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="s4_1" lane="main5_1" pos="10.00" period="60" file="NUL" />
    <inductionLoop id="on1_passage_0" lane="main1_0" pos="2.00" period="60" file="NUL" />
    <laneAreaDetector id="on1_queue_0" lane="storage1_0" pos="0.00" endPos="1000.00" period="60" file="NUL" />
    <inductionLoop id="on1_passage_1" lane="main1_1" pos="2.00" period="60" file="NUL" />
    <laneAreaDetector id="on1_queue_1" lane="storage1_1" pos="0.00" endPos="1000.00" period="60" file="NUL" />
    <inductionLoop id="on2_passage_0" lane="approach2_0" pos="2.00" period="60" file="NUL" />
    <laneAreaDetector id="on2_queue_0" lane="storage2_0" pos="0.00" endPos="750.00" period="60" file="NUL" />
    <inductionLoop id="on3_passage_0" lane="approach3_0" pos="2.00" period="60" file="NUL" />
    <laneAreaDetector id="on3_queue_0" lane="storage3_0" pos="0.00" endPos="750.00" period="60" file="NUL" />
    <inductionLoop id="on4_passage_0" lane="approach4_0" pos="2.00" period="60" file="NUL" />
    <laneAreaDetector id="on4_queue_0" lane="storage4_0" pos="0.00" endPos="900.00" period="60" file="NUL" />
    <inductionLoop id="off1_0" lane="exit1_0" pos="2.00" period="60" file="NUL" />
    <inductionLoop id="off2_0" lane="exit2_0" pos="2.00" period="60" file="NUL" />
    <inductionLoop id="off3_0" lane="exit3_0" pos="2.00" period="60" file="NUL" />
</additional>
