<nodes>
    <node id="start" x="0" y="0"/>
    <node id="nose" x="3000" y="0"/>
    <node id="taper" x="3250" y="0"/>
    <node id="end" x="4000" y="0"/>
    <node id="street" x="302" y="-100"/>
    <node id="meter" x="2802" y="-30" type="traffic_light"/>
</nodes>
