<?xml version="1.0" encoding="UTF-8"?>
<!-- A data product, or a supplied text, table or binary.
     Text may hold Jinja expressions, and an element whose text comes out empty is dropped.
     Each "insert" instruction is replaced by generated elements. Comments do not reach the label. -->
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Identification_Area>
    <logical_identifier>{{ lid }}</logical_identifier>
    <version_id>1.0</version_id>
    <title>{{ title }}</title>
    <information_model_version>{{ bundle.information_model }}.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
    <Citation_Information>
      <?insert author_list?>
      <publication_year>{{ bundle.release_date.year }}</publication_year>
      <description>{{ description }}</description>
      <?insert List_Author?>
    </Citation_Information>
    <Modification_History/>
  </Identification_Area>
  <Observation_Area>
    <?insert times?>
    <Primary_Result_Summary>
      <purpose>{{ purpose }}</purpose>
      <processing_level>{{ level }}</processing_level>
      <description>{{ origin }}</description>
      <Science_Facets>
        <discipline_name>Radio Science</discipline_name>
      </Science_Facets>
    </Primary_Result_Summary>
    <?insert context?>
  </Observation_Area>
  <?insert references?>
  <?insert files?>
</Product_Observational>
