# link/ and custom_statistic/ are projects of their own.
foreach(example efficiency null_distance)
  add_executable(${example} EXCLUDE_FROM_ALL ${example}.cpp)
  target_link_libraries(${example} PRIVATE poissonity poissonity_settings)
  if(TARGET poissonity_tests)
    add_dependencies(poissonity_tests ${example})
  endif()
endforeach()
# Di Noia's test at n = 50, and the Neyman-Scott statistic at n = 5, to the digits that simulation error leaves alone.
add_test(NAME example_efficiency COMMAND efficiency)
set_tests_properties(example_efficiency PROPERTIES PASS_REGULAR_EXPRESSION "50 +di_noia\\(0\\) +0\\.4[45]")
add_test(NAME example_null_distance COMMAND null_distance)
set_tests_properties(example_null_distance PROPERTIES PASS_REGULAR_EXPRESSION "5 +25 +bohning +0\\.(08[3-9]|09|10|11[0-2])")
