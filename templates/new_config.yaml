# yaml-language-server: $schema={{ schema.as_uri() }}
# Written by dsn2pds init. Replace all marked text: a draft builds with it, but cannot be packaged.
format_version: 1

bundle:
  id: {{ bundle_id | quoted }}  # agree on it with your PDS node
  title: {{ title | quoted }}
  description: "EDIT ME: say what was observed, when, why, and where the raw files came from."
  authors:  # "Family, Given"; a name with no comma is an organization
    - "EDIT ME"
  release_date: {{ today }}  # goes into new and changed labels
  information_model: "1.24"  # any from "1.16" to "1.26"
  # A citation may also have a doi, editors, keywords, funding and a license: see docs/labels.md.
  # documents: [urn:nasa:pds:...]  # format descriptions that are archived elsewhere
  # secondary_collections: [urn:nasa:pds:jpl.dsn.mmm:tro]  # other bundles' collections that these data need

{% if tape_index %}
# What to expect in the raw folder. A listed file that is missing stops the build.
tape_index: {{ tape_index | quoted }}
{% endif %}
# Lets the index say more of each file, such as its target, phase or lost records: see docs/tape-index.md.
index_settings: true

# Adds a generated guide, product index and table of passes to the bundle: see docs/guide.md.
archive_guide: true

# An id may have 27 characters, unless max_name_length allows more. "{tape}" keeps the files' own names.
product_id: {{ product_id | quoted }}

# Names and types must be those of NASA's registered context products.
context:
  targets:  # a name alone is enough
{% for each in context.targets %}
    - name: {{ each.name | quoted }}
      type: {{ each.type }}
      lid: {{ each.lid }}
{% if each.description %}
      description: {{ each.description | quoted }}
{% endif %}
{% if each.spacecraft %}
      spacecraft: {{ each.spacecraft }}
{% endif %}
{% if each.by_label %}
      by_label: true  # left out of a product whose PDS3 label names other targets only
{% endif %}
{% endfor %}
  investigations:
{% for each in context.investigations %}
    - name: {{ each.name | quoted }}
      type: {{ each.type }}
      lid: {{ each.lid }}
{% if each.spacecraft %}
      spacecraft: {{ each.spacecraft }}
{% endif %}
{% endfor %}
  spacecraft:  # the DSN reuses numbers, so check these
{% for each in context.spacecraft %}
    - number: {{ each.number }}
      code: {{ each.code }}  # stands for {spacecraft} in product ids
      name: {{ each.name | quoted }}
{% if each.lid %}
      lid: {{ each.lid }}
{% endif %}
{% if each.instrument %}
      instrument:
        name: {{ each.instrument.name | quoted }}
        lid: {{ each.instrument.lid }}
{% endif %}
{% endfor %}
  antennas:  # chosen by date, as some were rebuilt; one not listed here is looked up in the same way
{% for each in context.antennas %}
    - number: {{ each.number }}
      name: {{ each.name | quoted }}
{% for key in ("lid", "since", "until") if each[key] %}
      {{ key }}: {{ each[key] }}
{% endfor %}
{% endfor %}

restore:
  max_gap_records: {{ restore.max_gap_records }}  # a longer gap within a tape stops the build
  merge_parts: {{ restore.merge_parts | quoted }}  # whether T01A and T01B are parts of tape T01

# Settings by format. For some files only, use a column of the index, or add to a format:
#     overrides:
#       - {files: "t1*", polarization: l}
formats:
{% for name, fields in settings.items() if fields or name in wrong_years or name in declarations %}
  {{ name }}:
{% if name in declarations %}
    declaration: {{ declarations[name] | quoted }}
{% endif %}
{% for key, setting in fields.items() %}
{% if key in in_the_index.get(name, []) %}
    {{ key }}:  # The index gives it for each tape, from the tape's PDS3 label.
{% elif setting.default is none %}
    {{ key }}:  # NEEDED: {{ setting.description }}
{% else %}
    {{ key }}: {{ setting.default | quoted }}  # {{ setting.description }}
{% endif %}
{% endfor %}
{% if name in wrong_years %}
    overrides:
{% for path in wrong_years[name] %}
      - files: {{ path | quoted }}
        year:  # NEEDED: the year in which it begins, as that in its records is impossible.
{% endfor %}
{% endif %}
{% endfor %}

# Raw files to pass over, as shell patterns.{{ " These could not be archived; init said why." if ignore else "" }}
ignore:
{% for path in ignore %}
  - {{ path | quoted }}
{% endfor %}

# Texts, tables, binaries and documents, from --ancillary or else the raw folder. Calibrations need no entry.
{% if tables %}
ancillary_products:
{{ tables }}
{%- else %}
# ancillary_products:
{% endif %}
#   - id: overview
#     collection: document
#     kind: document
#     files: [overview.txt, overview.pdf]
#     title: Overview of the experiment
#     description: How the data were taken.
{% for each in unarchived %}
#   - id: {{ each.id }}
#     collection: {{ each.collection }}
#     kind: {{ each.kind }}
#     files: [{{ each.path | quoted }}]
#     title: {{ each.title | quoted }}
#     description: The file as it was received.
{% endfor %}
{% for line in tables_to_offer.splitlines() if line %}
# {{ line }}
{% endfor %}
