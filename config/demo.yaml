# yaml-language-server: $schema=config.schema.json
# What `dsn2pds demo` simulates and builds: a small, damaged campaign with one of every kind of product.
format_version: 1

bundle:
  id: dsn2pds_demo
  title: Simulated radio science demonstration
  description: >-
    A simulated occultation on REDR tapes, some of them split, damaged or copied, with a simulated file of each other
    format. The spacecraft, antennas and targets are real ones so that the labels can be validated; none of the data is.
  authors: [dsn2pds]
  release_date: 2026-01-01
  information_model: "1.16"

tape_index: demo_tapes.csv
archive_guide: true
product_id: "sim_{antenna}{band}{polarization}_{time}{channel}"

context:
  investigations:
    - {name: Voyager, lid: "urn:nasa:pds:context:investigation:mission.voyager", spacecraft: [31]}
    - {name: Cassini-Huygens, lid: "urn:nasa:pds:context:investigation:mission.cassini-huygens", spacecraft: [82]}
  targets:
    - {name: Jupiter, type: Planet, lid: "urn:nasa:pds:context:target:planet.jupiter"}
  spacecraft:
    - number: 31
      code: vg1
      name: Voyager 1
      lid: urn:nasa:pds:context:instrument_host:spacecraft.vg1
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:vg1.rss"}
    - number: 82
      code: co
      name: Cassini Orbiter
      lid: urn:nasa:pds:context:instrument_host:spacecraft.co
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:rss.co"}

formats:
  redr: {polarization: r}
  rsc116: {year: 1979, antenna: 43, band: s, polarization: r, sample_rate: 50000}
  rsc119p: {year: 1979}

ancillary_products:
  - id: oscillator
    collection: calib_freq
    kind: text
    files: [oscillator.txt]
    title: Oscillator memo
    description: Holds the place of a supplied text.
  - id: trajectory
    collection: geometry
    kind: table
    files: [trajectory.tab]
    title: Trajectory
    description: Holds the place of a supplied table.
    columns:
      - {name: elapsed_time, unit: s, description: Holds the place of a time; the numbers mean nothing.}
      - {name: x, unit: km, description: Holds the place of a coordinate; the numbers mean nothing.}
      - {name: y, unit: km, description: Holds the place of a coordinate; the numbers mean nothing.}
  - id: attitude
    collection: geometry
    kind: binary
    files: [attitude.dat]
    title: Attitude records
    description: Holds the place of a supplied binary file.
    record_length: 19
  - id: pointing_b
    collection: geometry
    kind: antenna_pointing
    files: [pointing_b.dat]
    title: Antenna pointing, in binary
    description: Holds the place of an antenna pointing file.
    twin: {id: pointing_a, title: "Antenna pointing, in ASCII"}
  - id: signal
    collection: browse
    kind: table
    files: [signal.tab]
    title: Received signal
    description: The carrier in each second of the simulated occultation.
    measure: {start: 1979-064T16:00:00, stop: 1979-064T16:04:00}
  - id: overview
    collection: document
    kind: document
    files: [overview.txt, overview.pdf]
    title: Overview
    description: Holds the place of a document in two editions.

simulation:
  antenna: 63
  lost_records: {SM002: [569, 570], SM004: [276, 470]}
  duplicates: {SM003: [SM103]}
  occultation: {start: 1979-064T16:01:50, stop: 1979-064T16:02:50}
  other_files:
    - {name: sm901.odr, format: rsc116, start: 1979-064T16:00:00, records: 200, spacecraft: 31, antenna: 43}
    - {name: sm902.odr, format: rsc119p, start: 1979-064T16:05:00, records: 40, spacecraft: 31, antenna: 43}
    - {name: tracking.tdf, format: tdf, start: 2001-002T05:00:00, records: 900, spacecraft: 82, antenna: 25}
    - {name: orbit.odf, format: odf, start: 2001-002T04:00:00, records: 600, spacecraft: 82, antenna: 25,
       calibrations: true}
    - {name: receiver.rsr, format: rsr, start: 2001-002T05:05:00, records: 60, spacecraft: 82, antenna: 25}
    - {name: navigation.tnf, format: tnf, start: 2001-002T06:00:00, records: 1200, spacecraft: 82, antenna: 25}
    - {name: open_loop.olr, format: olr, start: 2001-002T06:05:00, records: 20, spacecraft: 82, antenna: 25}
