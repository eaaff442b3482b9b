poissonity_source_group(poissonity_core catalogue
  api/listing.cpp api/names.cpp api/sample.cpp catalogue/battery.cpp catalogue/laws.cpp catalogue/pmf.cpp catalogue/prepared_law.cpp
  catalogue/spec.cpp catalogue/test_catalogue.cpp catalogue/tests.cpp)
poissonity_source_group(poissonity_core backends
  backends/agreement.cpp backends/callback_processor.cpp backends/choice.cpp backends/cpu_processor.cpp backends/draw.cpp
  backends/host_processor.cpp backends/recount.cpp backends/reference_processor.cpp backends/repeat_cache.cpp backends/tally.cpp)
poissonity_source_group(poissonity_core scheduler
  scheduler/checkpoint.cpp scheduler/scheduler.cpp scheduler/task_queue.cpp scheduler/work.cpp support/atomic_file.cpp)
poissonity_source_group(poissonity_core p_values
  inference/checks.cpp inference/limit_laws.cpp inference/nested.cpp inference/ordered_column.cpp inference/p_values.cpp inference/ranked_null.cpp
  inference/simulate.cpp)
poissonity_source_group(poissonity_core verdict inference/departures.cpp inference/outliers.cpp inference/rootogram.cpp inference/verdict.cpp)
poissonity_source_group(poissonity_core verify verify/reductions.cpp verify/samplers.cpp verify/statistics.cpp verify/verify.cpp)
poissonity_source_group(poissonity_core power
  inference/critical.cpp inference/design.cpp inference/power_jobs.cpp inference/quantiles.cpp inference/sample_size.cpp
  inference/study.cpp)
poissonity_source_group(poissonity_core reference
  reference/data.cpp reference/distribution_tests.cpp reference/generating_tests.cpp reference/mixture_tests.cpp
  reference/moment_tests.cpp reference/probabilities.cpp reference/reference.cpp support/distributions.cpp)
poissonity_source_group(poissonity_core sources
  reading/dates.cpp reading/decoder.cpp reading/delimiter.cpp reading/fields.cpp reading/literal.cpp reading/numbers.cpp reading/ruled_table.cpp
  reading/sheet.cpp reading/source.cpp reading/workbook.cpp)
poissonity_source_group(poissonity_core layouts
  reading/column.cpp reading/column_names.cpp reading/doubts.cpp reading/evidence.cpp reading/grid_layout.cpp reading/header.cpp reading/in_memory.cpp
  reading/layout.cpp reading/readings.cpp reading/vocabulary.cpp reading/wide_layout.cpp)
poissonity_source_group(poissonity_core readers
  reading/collector.cpp reading/column_reader.cpp reading/data_rows.cpp reading/event_reader.cpp reading/matrix_reader.cpp reading/read.cpp
  reading/spans.cpp reading/timeline.cpp)
poissonity_source_group(poissonity_core reports
  io/data_formats.cpp io/document.cpp io/lists.cpp io/other_reports.cpp io/plots.cpp io/power_report.cpp io/svg.cpp io/tables.cpp
  io/test_report.cpp io/text_grid.cpp)
target_sources(poissonity_core PRIVATE backends/self_check.cpp io/study_file.cpp support/text.cpp)
target_compile_definitions(poissonity_core PRIVATE POISSONITY_VERSION="${PROJECT_VERSION}")

# Instrumented code is slow to optimise, and little time is spent in these.
if(POISSONITY_SANITIZER)
  set(cold_groups reports verdict)
  if(POISSONITY_SANITIZER STREQUAL thread)
    list(APPEND cold_groups sources layouts readers verify)
  endif()
  list(TRANSFORM cold_groups REPLACE ".+" "${PROJECT_BINARY_DIR}/CMakeFiles/poissonity_core.dir/Unity/unity_\\0_cxx.cxx")
  set_source_files_properties(${cold_groups} io/study_file.cpp TARGET_DIRECTORY poissonity_core PROPERTIES COMPILE_OPTIONS -O0)
endif()
