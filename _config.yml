title: Descent Methods
author: The Descent Methods contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "**.ipynb_checkpoints"]

repository:
  url: "" # set it and run make refresh, to turn on the repository, Binder and Colab buttons
  branch: main
launch_buttons:
  binderhub_url: ""

execute:
  execute_notebooks: force # stored outputs hold no images, and a cache would miss library changes
  stderr_output: error
  timeout: 300

bibtex_bibfiles: [chapters/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

sphinx:
  recursive_update: true # or html_theme_options below would erase the address above
  local_extensions:
    sphinx_book: tools
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    myst_heading_anchors: 3
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_custom_sections: [[Attributes, params_style]]
    default_role: code
    html_theme_options:
      navbar_persistent: [] # the theme otherwise shows a second search box
      home_page_in_toc: true
