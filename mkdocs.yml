site_name: bondfem
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Start:
      - Tutorial: tutorial.md
      - methods.md
      - gallery.md
      - from-abaqus.md
  - Use:
      - app.md
      - case-file.md
      - commands.md
      - Warnings: warnings.md
      - Test curves: test-curves.md
      - sweeps.md
      - meshes.md
      - abaqus.md
      - python.md
      - fem.md
      - Extending: extending.md
  - Theory:
      - Debonding: theory.md
      - inelastic.md
      - fracture.md
      - closed-forms.md
  - Trust:
      - verification.md
      - performance.md
      - limits.md
  - Reference:
      - keys.md
      - api.md
  - Develop:
      - development.md
