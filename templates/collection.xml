<?xml version="1.0" encoding="UTF-8"?>
<!-- A collection and its inventory.
     Text may hold Jinja expressions, and an element whose text comes out empty is dropped.
     Each "insert" instruction is replaced by generated elements. Comments do not reach the label. -->
<Product_Collection xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Identification_Area>
    <logical_identifier>{{ lid }}</logical_identifier>
    <version_id>1.0</version_id>
    <title>{{ title }}</title>
    <information_model_version>{{ bundle.information_model }}.0.0</information_model_version>
    <product_class>Product_Collection</product_class>
    <Citation_Information>
      <?insert author_list?>
      <publication_year>{{ bundle.release_date.year }}</publication_year>
      <description>{{ description }}</description>
      <?insert List_Author?>
    </Citation_Information>
    <Modification_History/>
  </Identification_Area>
  <?insert context?>
  <Collection>
    <collection_type>{{ type }}</collection_type>
  </Collection>
  <File_Area_Inventory>
    <?insert files?>
    <Inventory>
      <offset unit="byte">0</offset>
      <parsing_standard_id>PDS DSV 1</parsing_standard_id>
      <records>{{ members }}</records>
      <record_delimiter>Carriage-Return Line-Feed</record_delimiter>
      <field_delimiter>Comma</field_delimiter>
      <Record_Delimited>
        <fields>2</fields>
        <groups>0</groups>
        <Field_Delimited>
          <name>Member Status</name>
          <field_number>1</field_number>
          <data_type>ASCII_String</data_type>
          <maximum_field_length unit="byte">1</maximum_field_length>
          <description>P for a primary member; S for a secondary one, which is archived elsewhere.</description>
        </Field_Delimited>
        <Field_Delimited>
          <name>LIDVID_LID</name>
          <field_number>2</field_number>
          <data_type>ASCII_LIDVID_LID</data_type>
          <maximum_field_length unit="byte">255</maximum_field_length>
          <description>The member's logical identifier, with its version if it is a primary member.</description>
        </Field_Delimited>
      </Record_Delimited>
      <reference_type>inventory_has_member_product</reference_type>
    </Inventory>
  </File_Area_Inventory>
</Product_Collection>
