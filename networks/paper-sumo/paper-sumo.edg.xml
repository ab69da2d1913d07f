<edges>
    <edge id="main1" from="meter1" to="gore1" numLanes="2" speed="30.56" length="1100" priority="2"/>
    <edge id="main2" from="gore1" to="nose2" numLanes="2" speed="30.56" length="500" priority="2"/>
    <edge id="merge2" from="nose2" to="taper2" numLanes="3" speed="30.56" length="250" priority="2"/>
    <edge id="link2" from="taper2" to="gore2" numLanes="2" speed="30.56" length="250" priority="2"/>
    <edge id="main3" from="gore2" to="nose3" numLanes="2" speed="30.56" length="500" priority="2"/>
    <edge id="merge3" from="nose3" to="taper3" numLanes="3" speed="30.56" length="250" priority="2"/>
    <edge id="link3" from="taper3" to="gore3" numLanes="2" speed="30.56" length="250" priority="2"/>
    <edge id="main4" from="gore3" to="nose4" numLanes="2" speed="30.56" length="750" priority="2"/>
    <edge id="merge4" from="nose4" to="taper4" numLanes="3" speed="30.56" length="250" priority="2"/>
    <edge id="main5" from="taper4" to="end" numLanes="2" speed="30.56" length="300" priority="2"/>
    <edge id="storage1" from="street1" to="meter1" numLanes="2" speed="16.7" length="1000" priority="2"/>
    <edge id="exit1" from="gore1" to="away1" numLanes="1" speed="25" length="150" priority="1"/>
    <edge id="storage2" from="street2" to="meter2" numLanes="1" speed="16.7" length="750" priority="1"/>
    <edge id="approach2" from="meter2" to="nose2" numLanes="1" speed="16.7" length="200" priority="1"/>
    <edge id="exit2" from="gore2" to="away2" numLanes="1" speed="25" length="150" priority="1"/>
    <edge id="storage3" from="street3" to="meter3" numLanes="1" speed="16.7" length="750" priority="1"/>
    <edge id="approach3" from="meter3" to="nose3" numLanes="1" speed="16.7" length="200" priority="1"/>
    <edge id="exit3" from="gore3" to="away3" numLanes="1" speed="25" length="150" priority="1"/>
    <edge id="storage4" from="street4" to="meter4" numLanes="1" speed="16.7" length="900" priority="1"/>
    <edge id="approach4" from="meter4" to="nose4" numLanes="1" speed="16.7" length="200" priority="1"/>
</edges>
