# A group holds files of one folder, so that the lint can tell from the objects which folder calls which.
function(poissonity_folder_group group folder)
  list(TRANSFORM ARGN REPLACE ".+" "${folder}/\\0.cpp" OUTPUT_VARIABLE sources)
  poissonity_source_group(poissonity_core ${group} ${sources})
endfunction()

poissonity_folder_group(support support atomic_file classes count_rows distributions names sample stray_levels)
poissonity_folder_group(loading loading cache compilation diagnostics process source_text statistic_file)
poissonity_folder_group(catalogue catalogue
  arithmetic battery class_tests constants hypothesis laws models pmf prepared_law row_model row_tests spec test_catalogue tests)
poissonity_folder_group(experiment experiment draw family_null histogram_sampler p_value reductions results row_draws row_memory runs)
poissonity_folder_group(reference reference
  class_fit class_tests data distribution_tests generating_tests mixture_tests moment_tests probabilities ranks reference)
poissonity_folder_group(row_reference reference row_fit row_tests)
poissonity_folder_group(backends backends
  agreement callback_processor choice cost double_loop own_code processor recount reference_processor row_cost)
poissonity_folder_group(cpu backends/cpu
  host_processor lane_trial lone_sample null_tail ordered_column pool processor ranked_null repeat_cache whole_null)
poissonity_folder_group(scheduler scheduler checkpoint job_record scheduler task task_queue)
poissonity_folder_group(exact exact combined_law enumeration histogram_law listing listing_job weighted_null)
poissonity_folder_group(precise_methods methods adaptive exact_power exact_test sharers tail_ranks threshold_job)
poissonity_folder_group(methods methods
  approximate asymptotic bootstrap checks cohorts conditional decision_job design estimates fixed limit_laws method nested
  null_job observed resampling simulated_null study sweep warp window_search)
poissonity_folder_group(row_methods methods design_matrix prepared_rows row_design row_fits)
poissonity_folder_group(verdict verdict class_rootogram departures fit_words outliers rootogram row_diagnostics row_words verdict)
poissonity_folder_group(verify verify families reductions rows samplers statistics verify)
poissonity_folder_group(sources reading dates decoder delimiter fields literal numbers ruled_table sheet source workbook)
poissonity_folder_group(layouts reading
  column column_names doubts evidence grid_layout header in_memory layout readings vocabulary wide_layout)
poissonity_folder_group(readers reading
  class_rows collector column_reader data_rows event_reader exposure_hint matrix_reader read row_reader spans timeline)
poissonity_folder_group(options options identity lists settings table)
poissonity_folder_group(reports report
  advice data_formats document fit_report other_reports power_plot power_report rootogram_plot row_parts sample_parts svg tables
  test_report text_grid)
poissonity_folder_group(papers report cross_table latex_float paper_table power_view saved_result)
poissonity_folder_group(api api critical fit listing power row_test sample_size simulate test test_steps)
target_sources(poissonity_core PRIVATE backends/self_check.cpp options/study_file.cpp support/text.cpp)
target_compile_definitions(poissonity_core PRIVATE POISSONITY_VERSION="${PROJECT_VERSION}")

# Instrumented code is slow to optimise, and little time is spent in these.
if(POISSONITY_SANITIZER)
  set(cold_groups api loading options papers reports verdict)
  if(POISSONITY_SANITIZER STREQUAL thread)
    list(APPEND cold_groups sources layouts readers verify)
  endif()
  list(TRANSFORM cold_groups REPLACE ".+" "${PROJECT_BINARY_DIR}/CMakeFiles/poissonity_core.dir/Unity/unity_\\0_cxx.cxx")
  set_source_files_properties(${cold_groups} options/study_file.cpp TARGET_DIRECTORY poissonity_core PROPERTIES COMPILE_OPTIONS -O0)
endif()
