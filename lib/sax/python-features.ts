// Python's spellings.
export {
  allFeatures as all_features,
  allProperties as all_properties,
  featureExternalGes as feature_external_ges,
  featureExternalPes as feature_external_pes,
  featureNamespacePrefixes as feature_namespace_prefixes,
  featureNamespaces as feature_namespaces,
  featureStringInterning as feature_string_interning,
  featureValidation as feature_validation,
  propertyDeclarationHandler as property_declaration_handler,
  propertyDomNode as property_dom_node,
  propertyEncoding as property_encoding,
  propertyInterningDict as property_interning_dict,
  propertyLexicalHandler as property_lexical_handler,
  propertyXmlString as property_xml_string,
} from './features';
