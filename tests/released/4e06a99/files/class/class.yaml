version: 1
table: result
students:
  Ada Lovelace:
  - alove
  Ben Ott:
  - bott
