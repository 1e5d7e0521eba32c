# Context products that `dsn2pds init` writes into a new config, and that stand in for antennas a config does not list.
# Identifiers and names are those of NASA's registered context products, whose names are compared in any case.
# A config has the last word.
network:
  facility: {name: NASA Deep Space Network, lid: "urn:nasa:pds:context:facility:observatory.dsn"}
  instrument: {name: NASA Deep Space Network Radio Science, lid: "urn:nasa:pds:context:instrument:dsn.rss"}

# What media calibrations and weather files are about, and what they come from.
media_target: {name: Earth, type: Planet, lid: "urn:nasa:pds:context:target:planet.earth"}
media_investigation:
  name: DSN Media Calibration
  type: Other Investigation
  lid: urn:nasa:pds:context:investigation:other_investigation.media.dsn
media_instrument: {name: Deep Space Station Media Calibration Subsystem, lid: "urn:nasa:pds:context:instrument:dsn.media"}
complexes:
  - {number: 10, name: Goldstone Deep Space Communications Complex, lid: "urn:nasa:pds:context:facility:observatory.goldstone"}
  - {number: 40, name: Canberra Deep Space Communications Complex, lid: "urn:nasa:pds:context:facility:observatory.canberra"}
  - {number: 60, name: Madrid Deep Space Communications Complex, lid: "urn:nasa:pds:context:facility:observatory.madrid"}

# Targets that can be given by name even where NASA's list has not been fetched.
targets:
  - {name: Sun, type: Star, lid: "urn:nasa:pds:context:target:star.sun"}
  - {name: Solar Wind, type: Plasma Stream, lid: "urn:nasa:pds:context:target:plasma_stream.solar_wind"}
  - {name: Mercury, type: Planet, lid: "urn:nasa:pds:context:target:planet.mercury"}
  - {name: Venus, type: Planet, lid: "urn:nasa:pds:context:target:planet.venus"}
  - {name: Earth, type: Planet, lid: "urn:nasa:pds:context:target:planet.earth"}
  - {name: Moon, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.earth.moon"}
  - {name: Mars, type: Planet, lid: "urn:nasa:pds:context:target:planet.mars"}
  - {name: Phobos, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.mars.phobos"}
  - {name: Deimos, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.mars.deimos"}
  - {name: Jupiter, type: Planet, lid: "urn:nasa:pds:context:target:planet.jupiter"}
  - {name: Io, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.jupiter.io"}
  - {name: Europa, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.jupiter.europa"}
  - {name: Ganymede, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.jupiter.ganymede"}
  - {name: Callisto, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.jupiter.callisto"}
  - {name: Saturn, type: Planet, lid: "urn:nasa:pds:context:target:planet.saturn"}
  - {name: Saturn Rings, type: Ring, lid: "urn:nasa:pds:context:target:ring.saturn.rings"}
  - {name: Titan, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.titan"}
  - {name: Enceladus, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.enceladus"}
  - {name: Dione, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.dione"}
  - {name: Rhea, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.rhea"}
  - {name: Iapetus, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.iapetus"}
  - {name: Uranus, type: Planet, lid: "urn:nasa:pds:context:target:planet.uranus"}
  - {name: Neptune, type: Planet, lid: "urn:nasa:pds:context:target:planet.neptune"}
  - {name: Triton, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.neptune.triton"}
  - {name: Pluto, type: Dwarf Planet, lid: "urn:nasa:pds:context:target:dwarf_planet.134340_pluto"}
  - {name: Charon, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.134340_pluto.charon"}
  - {name: Ceres, type: Dwarf Planet, lid: "urn:nasa:pds:context:target:dwarf_planet.1_ceres"}
  - {name: Vesta, type: Asteroid, lid: "urn:nasa:pds:context:target:asteroid.4_vesta"}
  - {name: Eros, type: Asteroid, lid: "urn:nasa:pds:context:target:asteroid.433_eros"}
  - {name: Mathilde, type: Asteroid, lid: "urn:nasa:pds:context:target:asteroid.253_mathilde"}
  - {name: Bennu, type: Asteroid, lid: "urn:nasa:pds:context:target:asteroid.101955_bennu"}
  - {name: 67P/Churyumov-Gerasimenko, type: Comet, lid: "urn:nasa:pds:context:target:comet.67p_churyumov-gerasimenko"}

# Registered products that keep a draft valid until the real target and mission are filled in.
unknown_target: {name: Unknown, type: Calibrator, lid: "urn:nasa:pds:context:target:calibrator.unk"}
unknown_investigation:
  name: No Specific Investigation
  type: Individual Investigation
  lid: urn:nasa:pds:context:investigation:individual.none

# Bundles that PDS already holds, and that a shipped config makes again.
published_bundles: ["urn:nasa:pds:voyager1_rss_jupiter_raw", "urn:nasa:pds:voyager2_rss_jupiter_raw"]

# By DSN number. Numbers are reused, so each counts only from its first year to its last.
missions:
  - first_year: 1978
    last_year: 1992
    investigation: {name: Pioneer Venus, lid: "urn:nasa:pds:context:investigation:mission.pioneer_venus"}
    also_called: [Pioneer 12]
    spacecraft:
      number: 12
      code: pvo
      name: Pioneer Venus Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.pvo
      instrument: {name: Pioneer Venus Orbiter Radio Science Experiment, lid: "urn:nasa:pds:context:instrument:pvo.orse"}
  - first_year: 1989
    last_year: 1994
    investigation: {name: Magellan, lid: "urn:nasa:pds:context:investigation:mission.magellan"}
    spacecraft:
      number: 18
      code: mgn
      name: Magellan
      lid: urn:nasa:pds:context:instrument_host:spacecraft.mgn
      instrument: {name: Magellan Spacecraft Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:mgn.rss"}
  - first_year: 1972
    last_year: 2003
    investigation: {name: Pioneer 10, lid: "urn:nasa:pds:context:investigation:mission.pioneer_10"}
    spacecraft:
      number: 23
      code: p10
      name: Pioneer 10
      lid: urn:nasa:pds:context:instrument_host:spacecraft.p10
  - first_year: 1973
    last_year: 1995
    investigation: {name: Pioneer 11, lid: "urn:nasa:pds:context:investigation:mission.pioneer_11"}
    spacecraft:
      number: 24
      code: p11
      name: Pioneer 11
      lid: urn:nasa:pds:context:instrument_host:spacecraft.p11
  - first_year: 1977
    investigation: {name: Voyager, lid: "urn:nasa:pds:context:investigation:mission.voyager"}
    spacecraft:
      number: 31
      code: vg1
      name: Voyager 1
      lid: urn:nasa:pds:context:instrument_host:spacecraft.vg1
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:vg1.rss"}
  - first_year: 1977
    investigation: {name: Voyager, lid: "urn:nasa:pds:context:investigation:mission.voyager"}
    spacecraft:
      number: 32
      code: vg2
      name: Voyager 2
      lid: urn:nasa:pds:context:instrument_host:spacecraft.vg2
      instrument: {name: Radio Science Subsystem for VG2, lid: "urn:nasa:pds:context:instrument:vg2.rss"}
  - first_year: 1994
    last_year: 1995
    investigation: {name: Deep Space Program Science Experiment, lid: "urn:nasa:pds:context:investigation:mission.deep_space_program_science_experiment"}
    also_called: [Clementine]
    spacecraft:
      number: 40
      code: clem
      name: Clementine 1
      lid: urn:nasa:pds:context:instrument_host:spacecraft.clem1
      instrument: {name: Radio Science Subsystem for CLEM1, lid: "urn:nasa:pds:context:instrument:clem1.rss"}
  - first_year: 2003
    investigation: {name: Mars Express, lid: "urn:esa:psa:context:investigation:mission.mars_express"}
    spacecraft:
      number: 41
      code: mex
      name: Mars Express
      lid: urn:esa:psa:context:instrument_host:spacecraft.mex
      instrument: {name: Mars Express Orbiter Radio Science, lid: "urn:esa:psa:context:instrument:mex.mrs"}
  - first_year: 2021
    investigation: {name: Lucy, lid: "urn:nasa:pds:context:investigation:mission.lucy"}
    spacecraft:
      number: 49
      code: lucy
      name: Lucy
      lid: urn:nasa:pds:context:instrument_host:spacecraft.lucy
      instrument: {name: Lucy Radio Science, lid: "urn:nasa:pds:context:instrument:lucy.rss"}
  - first_year: 2001
    investigation: {name: 2001 Mars Odyssey, lid: "urn:nasa:pds:context:investigation:mission.2001_mars_odyssey"}
    also_called: [Mars Odyssey, Odyssey]
    spacecraft:
      number: 53
      code: ody
      name: 2001 Mars Odyssey
      lid: urn:nasa:pds:context:instrument_host:spacecraft.ody
      instrument: {name: 2001 Mars Odyssey Spacecraft Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:ody.rss"}
  - first_year: 1990
    last_year: 2009
    investigation: {name: Ulysses, lid: "urn:esa:psa:context:investigation:mission.ulysses"}
    spacecraft:
      number: 55
      code: uly
      name: Ulysses
      lid: urn:esa:psa:context:instrument_host:spacecraft.uly
  - first_year: 2011
    investigation: {name: Juno, lid: "urn:nasa:pds:context:investigation:mission.juno"}
    spacecraft:
      number: 61
      code: jno
      name: Juno
      lid: urn:nasa:pds:context:instrument_host:spacecraft.jno
      instrument: {name: Gravity Science Instrument, lid: "urn:nasa:pds:context:instrument:jno.rss"}
  - first_year: 2016
    investigation: {name: OSIRIS-REx, lid: "urn:nasa:pds:context:investigation:mission.orex"}
    spacecraft:
      number: 64
      code: orex
      name: OSIRIS-REx
      lid: urn:nasa:pds:context:instrument_host:spacecraft.orex
      instrument: {name: OSIRIS-REx Radio Science (Telecom) Subsystem, lid: "urn:nasa:pds:context:instrument:rss.orex"}
  - first_year: 2005
    investigation: {name: Mars Reconnaissance Orbiter, lid: "urn:nasa:pds:context:investigation:mission.mars_reconnaissance_orbiter"}
    spacecraft:
      number: 74
      code: mro
      name: Mars Reconnaissance Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.mro
      instrument: {name: Mars Reconnaissance Orbiter Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:rss.mro"}
  - first_year: 1989
    last_year: 2003
    investigation: {name: Galileo, lid: "urn:nasa:pds:context:investigation:mission.galileo"}
    also_called: [Galileo]
    spacecraft:
      number: 77
      code: go
      name: Galileo Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.go
      instrument: {name: Radio Science Subsystem for GO, lid: "urn:nasa:pds:context:instrument:go.rss"}
  - first_year: 1997
    last_year: 2017
    investigation: {name: Cassini-Huygens, lid: "urn:nasa:pds:context:investigation:mission.cassini-huygens"}
    also_called: [Cassini]
    spacecraft:
      number: 82
      code: co
      name: Cassini Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.co
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:rss.co"}
  - first_year: 2009
    investigation: {name: Lunar Reconnaissance Orbiter, lid: "urn:nasa:pds:context:investigation:mission.lunar_reconnaissance_orbiter"}
    spacecraft:
      number: 85
      code: lro
      name: Lunar Reconnaissance Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.lro
      instrument: {name: Lunar Reconnaissance Orbiter Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:lro.rss"}
  - first_year: 1996
    last_year: 2001
    investigation: {name: Near Earth Asteroid Rendezvous, lid: "urn:nasa:pds:context:investigation:mission.near_earth_asteroid_rendezvous"}
    also_called: [NEAR Shoemaker]
    spacecraft:
      number: 93
      code: near
      name: Near Earth Asteroid Rendezvous
      lid: urn:nasa:pds:context:instrument_host:spacecraft.near
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:rss.near"}
  - first_year: 1996
    last_year: 2007
    investigation: {name: Mars Global Surveyor, lid: "urn:nasa:pds:context:investigation:mission.mars_global_surveyor"}
    spacecraft:
      number: 94
      code: mgs
      name: Mars Global Surveyor
      lid: urn:nasa:pds:context:instrument_host:spacecraft.mgs
      instrument: {name: Mars Global Surveyor Spacecraft Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:mgs.rss"}
  - first_year: 2006
    investigation: {name: New Horizons, lid: "urn:nasa:pds:context:investigation:mission.new_horizons"}
    spacecraft:
      number: 98
      code: nh
      name: New Horizons
      lid: urn:nasa:pds:context:instrument_host:spacecraft.nh
      instrument: {name: Radio Science Experiment, lid: "urn:nasa:pds:context:instrument:nh.rex"}
  - first_year: 2021
    last_year: 2022
    investigation: {name: Double Asteroid Redirection Test, lid: "urn:nasa:pds:context:investigation:mission.double_asteroid_redirection_test"}
    short_name: DART
    spacecraft:
      number: 135
      code: dart
      name: Double Asteroid Redirection Test (DART) Spacecraft
      lid: urn:nasa:pds:context:instrument_host:spacecraft.dart
  - first_year: 2024
    investigation: {name: Europa Clipper Mission, lid: "urn:nasa:pds:context:investigation:mission.clipper"}
    short_name: Europa Clipper
    also_called: [Clipper]
    spacecraft:
      number: 159
      code: clip
      name: Europa Clipper Spacecraft
      lid: urn:nasa:pds:context:instrument_host:spacecraft.clipper
      instrument: {name: Europa Clipper Gravity/Radio Science (G/RS), lid: "urn:nasa:pds:context:instrument:clipper.rss"}
  - first_year: 2011
    last_year: 2012
    investigation: {name: Gravity Recovery and Interior Laboratory, lid: "urn:nasa:pds:context:investigation:mission.gravity_recovery_and_interior_laboratory"}
    short_name: GRAIL-A
    also_called: [Ebb]
    spacecraft:
      number: 177
      code: gra
      name: Gravity Recovery and Interior Laboratory A
      lid: urn:nasa:pds:context:instrument_host:spacecraft.grail-a
  - first_year: 2011
    last_year: 2012
    investigation: {name: Gravity Recovery and Interior Laboratory, lid: "urn:nasa:pds:context:investigation:mission.gravity_recovery_and_interior_laboratory"}
    short_name: GRAIL-B
    also_called: [Flow]
    spacecraft:
      number: 181
      code: grb
      name: Gravity Recovery and Interior Laboratory B
      lid: urn:nasa:pds:context:instrument_host:spacecraft.grail-b
  - first_year: 2018
    last_year: 2022
    investigation: {name: InSight, lid: "urn:nasa:pds:context:investigation:mission.insight"}
    spacecraft:
      number: 189
      code: nsyt
      name: InSight
      lid: urn:nasa:pds:context:instrument_host:spacecraft.insight
      instrument: {name: InSight Mars Lander Rotation and Interior Structure Experiment, lid: "urn:nasa:pds:context:instrument:rise.insight"}
  - first_year: 2013
    investigation: {name: MAVEN, lid: "urn:nasa:pds:context:investigation:mission.maven"}
    spacecraft:
      number: 202
      code: mvn
      name: Mars Atmosphere and Volatile Evolution (MAVEN)
      lid: urn:nasa:pds:context:instrument_host:spacecraft.maven
      instrument: {name: Radio Science Instrument, lid: "urn:nasa:pds:context:instrument:rss.maven"}
  - first_year: 2007
    last_year: 2018
    investigation: {name: Dawn Mission to Vesta and Ceres, lid: "urn:nasa:pds:context:investigation:mission.dawn_mission_to_vesta_and_ceres"}
    spacecraft:
      number: 203
      code: dawn
      name: Dawn
      lid: urn:nasa:pds:context:instrument_host:spacecraft.dawn
      instrument: {name: The Gravity Science Instrument (RSS) for Dawn, lid: "urn:nasa:pds:context:instrument:dawn.rss"}
  - first_year: 2004
    last_year: 2016
    investigation: {name: International Rosetta Mission, lid: "urn:esa:psa:context:investigation:mission.international_rosetta_mission"}
    also_called: [Rosetta]
    spacecraft:
      number: 226
      code: ro
      name: Rosetta-Orbiter
      lid: urn:esa:psa:context:instrument_host:spacecraft.ro
      instrument: {name: The Radio Science Investigations (RSI) for the Rosetta Orbiter, lid: "urn:esa:psa:context:instrument:ro.rsi"}
  - first_year: 2004
    last_year: 2015
    investigation: {name: MESSENGER, lid: "urn:nasa:pds:context:investigation:mission.messenger"}
    spacecraft:
      number: 236
      code: mess
      name: MESSENGER
      lid: urn:nasa:pds:context:instrument_host:spacecraft.mess
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:rss.mess"}
  - first_year: 2005
    last_year: 2015
    investigation: {name: Venus Express, lid: "urn:esa:psa:context:investigation:mission.venus_express"}
    also_called: [Venus Express]
    spacecraft:
      number: 248
      code: vex
      name: The Venus-Express Spacecraft
      lid: urn:esa:psa:context:instrument_host:spacecraft.vex
      instrument: {name: Radio Science Subsystem for VEX, lid: "urn:esa:psa:context:instrument:vex.rss"}
  - first_year: 2023
    investigation: {name: Psyche, lid: "urn:nasa:pds:context:investigation:mission.psyche"}
    spacecraft:
      number: 255
      code: psy
      name: Psyche
      lid: urn:nasa:pds:context:instrument_host:spacecraft.psyche
      instrument: {name: Psyche Radio Science Subsystem (RSS), lid: "urn:nasa:pds:context:instrument:psyche.rss"}

# Where an antenna was enlarged or moved, the date only approximates the work: check data from those years.
antennas:
  - {number: 11, name: DSS 11 Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss11_26m"}
  - {number: 12, name: DSS-12 26-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss12_26m", until: 1978-08-01}
  - {number: 12, name: DSS-12 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss12_34m", since: 1978-08-01}
  - {number: 13, name: DSS-13 26-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss13_26m", until: 1991-01-01}
  - {number: 13, name: DSS-13 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss13_34m", since: 1991-01-01}
  - {number: 14, name: DSS-14 64-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss14_64m", until: 1988-01-01}
  - {number: 14, name: DSS-14 70-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss14_70m", since: 1988-01-01}
  - {number: 15, name: DSS-15 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss15_34m"}
  - {number: 16, name: DSS-16 Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss16_26m"}
  - {number: 23, name: DSS-23 Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss23_34m"}
  - {number: 24, name: DSS-24 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss24_34m"}
  - {number: 25, name: DSS-25 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss25_34m"}
  - {number: 26, name: DSS-26 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss26_34m"}
  - {number: 27, name: DSS-27 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss27_34m"}
  - {number: 28, name: DSS-28 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:goldstone.dss28_34m"}
  - {number: 33, name: DSS-33 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss33_34m"}
  - {number: 34, name: DSS-34 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss34_34m"}
  - {number: 35, name: DSS-35 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss35_34m"}
  - {number: 36, name: DSS-36 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss36_34m"}
  - {number: 42, name: DSS 42 Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss42_26m", until: 1980-01-01}
  - {number: 42, name: DSS-42 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss42_34m", since: 1980-01-01}
  - {number: 43, name: DSS-43 64-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss43_64m", until: 1987-06-01}
  - {number: 43, name: DSS-43 70-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss43_70m", since: 1987-06-01}
  - {number: 45, name: DSS-45 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss45_34m"}
  - {number: 46, name: DSS-46 Radio Telescope, lid: "urn:nasa:pds:context:telescope:canberra.dss46_26m"}
  - {number: 48, name: Usuda 64-m Radio Telescope (as a DSN Antenna), lid: "urn:nasa:pds:context:telescope:usuda.dss48_64m"}
  - {number: 49, name: Parkes 64-m Radio Telescope (as a DSN Antenna), lid: "urn:nasa:pds:context:telescope:parkes.dss49_64m"}
  - {number: 53, name: DSS-53 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss53_34m"}
  - {number: 54, name: DSS-54 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss54_34m"}
  - {number: 55, name: DSS-55 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss55_34m"}
  - {number: 56, name: DSS-56 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss56_34m"}
  - {number: 61, name: DSS-61 26-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss61_26m", until: 1980-01-01}
  - {number: 61, name: DSS-61 34-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss61_34m", since: 1980-01-01}
  - {number: 63, name: DSS-63 64-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss63_64m", until: 1987-01-01}
  - {number: 63, name: DSS-63 70-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss63_70m", since: 1987-01-01}
  - {number: 65, name: DSS 65 34-m Radio Telescope before 2005 Relocation, lid: "urn:nasa:pds:context:telescope:madrid.dss65_34m", until: 2005-04-01}
  - {number: 65, name: DSS-65 34-m Radio Telescope after 2005 Relocation, lid: "urn:nasa:pds:context:telescope:madrid.dss65_34m-post2005", since: 2005-04-01}
  - {number: 66, name: DSS-66 Radio Telescope, lid: "urn:nasa:pds:context:telescope:madrid.dss66_26m"}
  - {number: 74, name: DSS-74 35-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:new_norcia.dss74_35m"}
  - {number: 84, name: DSS-84 35-m Radio Telescope, lid: "urn:nasa:pds:context:telescope:malarguee.dss84_35m"}
