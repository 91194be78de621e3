site_name: rmplate
site_description: Reissner-Mindlin plate bending, vibration and buckling for FEniCSx
use_directory_urls: false  # so that site/index.html opens without a server

# There is no `nav` here: the hook follows the README's table of pages.
hooks:
  - scripts/site_pages.py

theme:
  name: material
  font: false  # nothing is fetched from elsewhere
  features: [content.code.copy, navigation.top]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false
            docstring_options:
              warn_missing_types: false
            extensions:
              - scripts/site_pages.py:ExamplesAsCode
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
