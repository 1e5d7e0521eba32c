<?xml version="1.0" encoding="UTF-8"?>
<!-- The product index, or the table of passes.
     Text may hold Jinja expressions, and an element whose text comes out empty is dropped.
     Each "insert" instruction is replaced by generated elements. Comments do not reach the label. -->
<Product_Ancillary xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Identification_Area>
    <logical_identifier>{{ lid }}</logical_identifier>
    <version_id>1.0</version_id>
    <title>{{ title }}</title>
    <information_model_version>{{ bundle.information_model }}.0.0</information_model_version>
    <product_class>Product_Ancillary</product_class>
    <Citation_Information>
      <?insert author_list?>
      <publication_year>{{ bundle.release_date.year }}</publication_year>
      <description>{{ description }}</description>
      <?insert List_Author?>
    </Citation_Information>
    <Modification_History/>
  </Identification_Area>
  <?insert files?>
</Product_Ancillary>
