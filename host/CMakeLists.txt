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
  inference/rootogram.cpp inference/simulate.cpp inference/verdict.cpp)
poissonity_source_group(poissonity_core verify verify/reductions.cpp verify/samplers.cpp verify/statistics.cpp verify/verify.cpp)
poissonity_source_group(poissonity_core power
  inference/critical.cpp inference/design.cpp inference/power_jobs.cpp inference/quantiles.cpp inference/sample_size.cpp
  inference/study.cpp)
poissonity_source_group(poissonity_core reference
  reference/data.cpp reference/distribution_tests.cpp reference/generating_tests.cpp reference/mixture_tests.cpp
  reference/moment_tests.cpp reference/probabilities.cpp reference/reference.cpp support/distributions.cpp)
poissonity_source_group(poissonity_core reading
  io/decoder.cpp io/delimiter.cpp io/fields.cpp io/layout.cpp io/lists.cpp io/numbers.cpp io/read.cpp io/wide_layout.cpp)
poissonity_source_group(poissonity_core reports
  io/data_formats.cpp io/document.cpp io/other_reports.cpp io/plots.cpp io/power_report.cpp io/svg.cpp io/tables.cpp
  io/test_report.cpp)
target_sources(poissonity_core PRIVATE backends/self_check.cpp io/study_file.cpp support/text.cpp)
target_compile_definitions(poissonity_core PRIVATE POISSONITY_VERSION="${PROJECT_VERSION}")
