# yaml-language-server: $schema=config.schema.json
# A sample for Voyager 1's RSC-11-6 tapes of Saturn and Titan: a starting point, not a copy of a published bundle.
format_version: 1

bundle:
  id: voyager1_rss_saturn_raw
  title: Voyager 1 Saturn and Titan radio science raw data
  description: >-
    Open-loop recordings of the radio occultations of Voyager 1 by Titan, Saturn and its rings in November 1980.
    EDIT ME: confirm each tape's antenna, band, polarization and sample rate, in the index or under formats.rsc116,
    then delete this sentence.
  authors: [Voyager Radio Science Team]
  release_date: 2026-01-01  # set your own
  information_model: "1.24"

# No list of the tapes is at hand. `dsn2pds init` writes one for your folder; name it here. The tapes' names do not
# tell their bands, so give it the columns band, sample_rate and target: see docs/tape-index.md.
# tape_index: voyager1_saturn_tapes.csv
index_settings: true
product_id: "{spacecraft}s_{antenna}{band}{polarization}_{time}{channel}"

context:
  investigations:
    - {name: Voyager, type: Mission, lid: "urn:nasa:pds:context:investigation:mission.voyager"}
  targets:
    - {name: Saturn, type: Planet, lid: "urn:nasa:pds:context:target:planet.saturn"}
    - {name: Titan, type: Satellite, lid: "urn:nasa:pds:context:target:satellite.saturn.titan"}
  spacecraft:
    - number: 31
      code: vg1
      name: Voyager 1
      lid: urn:nasa:pds:context:instrument_host:spacecraft.vg1
      instrument: {name: Radio Science Subsystem, lid: "urn:nasa:pds:context:instrument:vg1.rss"}

# The records hold none of these. Year and antenna are those of tape VJ6001; the other three are examples, which a
# tape's cells in the index overrule.
formats:
  rsc116:
    year: 1980
    antenna: 63
    band: x
    polarization: r
    sample_rate: 300000

simulation:
  other_files:
    - {name: sim001.odr, format: rsc116, start: 1980-318T04:45:00, records: 600, spacecraft: 31, antenna: 63}
    - {name: sim002.odr, format: rsc116, start: 1980-318T04:45:10, records: 600, spacecraft: 31, antenna: 63}
