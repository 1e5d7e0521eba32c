# yaml-language-server: $schema=config.schema.json
# Voyager 2 at Uranus, on the RSC-11-9P tapes from Parkes. The format is declared in formats/rsc119p.yaml.
format_version: 1

bundle:
  id: voyager2_rss_uranus_49xr_raw
  title: Voyager 2 Uranus radio science raw data from Parkes
  description: >-
    Open-loop recordings of the radio occultation of Voyager 2 by Uranus and its rings in January 1986. The 64-m
    antenna at Parkes (DSS-49) received the spacecraft's X-band carrier in right circular polarization, and the
    receiver's output was recorded as 8-bit samples, 80000 a second, on tapes of 400 seconds. This bundle was generated
    by dsn2pds with the names of the restoration by R. A. Simpson. It is not that bundle.
  authors: [Voyager Radio Science Team]
  release_date: 2026-01-01  # set your own
  information_model: "1.24"

# No list of the tapes is at hand. `dsn2pds init` writes one for your folder; name it here.
# tape_index: voyager2_uranus_parkes_tapes.csv
product_id: "{spacecraft}u_{antenna}{band}{polarization}_{time}{channel}"

context:
  investigations:
    - {name: Voyager, type: Mission, lid: "urn:nasa:pds:context:investigation:mission.voyager"}
  targets:
    - {name: Uranus, type: Planet, lid: "urn:nasa:pds:context:target:planet.uranus"}
  spacecraft:
    - number: 32
      code: vg2
      name: Voyager 2
      lid: urn:nasa:pds:context:instrument_host:spacecraft.vg2
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:vg2.rss"}

formats:
  rsc119p:
    year: 1986  # the records have none

simulation:
  other_files:
    - {name: sim001.odr, format: rsc119p, start: 1986-024T23:21:41, records: 1200, spacecraft: 32, antenna: 43}
