<edges>
    <edge id="upstream" from="start" to="nose" numLanes="2" speed="30.56" length="3000" priority="2"/>
    <edge id="merge" from="nose" to="taper" numLanes="3" speed="30.56" length="250" priority="2"/>
    <edge id="downstream" from="taper" to="end" numLanes="2" speed="30.56" length="750" priority="2"/>
    <edge id="storage" from="street" to="meter" numLanes="1" speed="16.7" length="2500" priority="1"/>
    <edge id="approach" from="meter" to="nose" numLanes="1" speed="16.7" length="200" priority="1"/>
</edges>
