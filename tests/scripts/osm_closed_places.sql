-- Places that are closed or vacant are not loaded. Nodes 1 to 9 and way 2 are such places.
--@ town.osm
--| <osm version="0.6">
--| <node id="1" lon="0" lat="0"><tag k="shop" v="vacant"/><tag k="disused:shop" v="bakery"/></node>
--| <node id="2" lon="0.001" lat="0"><tag k="amenity" v="bar"/><tag k="opening_hours" v="closed"/></node>
--| <node id="3" lon="0.002" lat="0"><tag k="amenity" v="cafe"/><tag k="disused" v="yes"/></node>
--| <node id="4" lon="0" lat="0.001"><tag k="tourism" v="hotel"/><tag k="abandoned" v="yes"/></node>
--| <node id="5" lon="0" lat="0"><tag k="disused:amenity" v="pub"/><tag k="name" v="Fox"/></node>
--| <node id="6" lon="0" lat="0"><tag k="amenity" v="disused"/></node>
--| <node id="7" lon="0" lat="0"><tag k="amenity" v="bank"/><tag k="proposed" v="yes"/></node>
--| <node id="8" lon="0" lat="0"><tag k="historic" v="castle"/><tag k="demolished" v="yes"/></node>
--| <node id="9" lon="0" lat="0"><tag k="amenity" v="clinic"/><tag k="operational_status" v="closed"/></node>
--| <node id="11" lon="0" lat="0"><tag k="historic" v="ruins"/><tag k="abandoned" v="yes"/></node>
--| <node id="12" lon="0" lat="0"><tag k="amenity" v="cafe"/><tag k="was:amenity" v="pharmacy"/></node>
--| <node id="13" lon="0" lat="0"><tag k="amenity" v="place_of_worship"/><tag k="historic" v="church"/>
--|   <tag k="disused" v="yes"/></node>
--| <node id="14" lon="0" lat="0"><tag k="shop" v="vacant"/><tag k="office" v="lawyer"/></node>
--| <node id="15" lon="0" lat="0"><tag k="shop" v="books"/><tag k="opening_hours" v="Mo-Sa 09:00-18:00; Su closed"/>
--|   <tag k="disused" v="no"/><tag k="construction" v="yes"/></node>
--| <node id="16" lon="0" lat="0"><tag k="tourism" v="attraction"/><tag k="abandoned" v="yes"/></node>
--| <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="footway"/></way>
--| <way id="2"><nd ref="1"/><nd ref="3"/><nd ref="4"/><nd ref="1"/><tag k="amenity" v="school"/>
--|   <tag k="disused" v="yes"/></way>
--| </osm>

LOAD TABLE places FROM 'town.osm';
SELECT osm_id, category FROM places
--> 11|/historic/ruins
--> 12|/amenity/cafe
--> 13|/historic/church
--> 14|/office/lawyer
--> 15|/shop/books
--> 16|/tourism/attraction

-- The hours of the closed bar do not close the path that it stands on.
LOAD NETWORK walk FROM 'town.osm' WITH (profile = 'foot', cost = 'length', min_component = 0);
SELECT round(network_distance('walk', ST_Point(0, 0), ST_Point(0.002, 0)))
--> 222
