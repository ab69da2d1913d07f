<nodes>
    <node id="meter1" x="0" y="0" type="traffic_light"/>
    <node id="street1" x="-1000" y="0"/>
    <node id="gore1" x="1100" y="0"/>
    <node id="away1" x="1240" y="-50"/>
    <node id="nose2" x="1600" y="0"/>
    <node id="taper2" x="1850" y="0"/>
    <node id="meter2" x="1402" y="-45" type="traffic_light"/>
    <node id="street2" x="1192" y="-750"/>
    <node id="gore2" x="2100" y="0"/>
    <node id="away2" x="2240" y="-50"/>
    <node id="nose3" x="2600" y="0"/>
    <node id="taper3" x="2850" y="0"/>
    <node id="meter3" x="2402" y="-45" type="traffic_light"/>
    <node id="street3" x="2192" y="-750"/>
    <node id="gore3" x="3100" y="0"/>
    <node id="away3" x="3240" y="-50"/>
    <node id="nose4" x="3850" y="0"/>
    <node id="taper4" x="4100" y="0"/>
    <node id="meter4" x="3652" y="-45" type="traffic_light"/>
    <node id="street4" x="3400" y="-894"/>
    <node id="end" x="4400" y="0"/>
</nodes>
