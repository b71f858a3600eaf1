format: jb-book
root: chapters/index
parts:
  - caption: Descent
    numbered: 2
    chapters:
      - file: chapters/01-principles
      - file: chapters/02-directions
      - file: chapters/03-line-searches
  - caption: Appendices
    chapters:
      - file: chapters/api
      - file: chapters/bibliography
