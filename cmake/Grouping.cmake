# Adds sources that compile as one unit. Most of a small file's compile time goes to the standard headers,
# so this halves the build and the lint. Names in their anonymous namespaces must differ.
function(poissonity_source_group target group)
  target_sources(${target} PRIVATE ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${ARGN} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
endfunction()
