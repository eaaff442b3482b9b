# Short ways into CMake. Each target first installs the Debian or Ubuntu packages that it lacks.
JOBS ?= $(shell nproc 2>/dev/null || echo 2)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 600
BUILD = cmake --build --preset release --parallel $(JOBS)
CONFIGURE = cmake --preset release --log-level=NOTICE $(CMAKE_FLAGS)

.PHONY: all run test test-sanitized test-all-cells lint bench kernel-report gpu-model gpu-report fuzz install-r clean

all:
	@scripts/install-packages build
	$(CONFIGURE)
	$(BUILD)

run: all
	build/poissonity test data/sparrow_nests.csv
	@echo
	build/poissonity power --alternative 'poisson(1)' --alternative 'negative_binomial(3,0.75)' \
	  --alternative 'binomial(5,0.25)' --alternative 'zero_inflated(0.1,poisson(3))' --alternative 'discrete_uniform(0,4)' \
	  --n 50 --tests dispersion,ks,anderson_darling,zero_score,combined

test:
	@scripts/install-packages build test
	$(CONFIGURE)
	$(BUILD) --target all poissonity_tests
	ctest --preset release --parallel $(JOBS)

# The whole CPU suite under ASan and UBSan, and its threaded part under TSan.
test-sanitized:
	@scripts/install-packages build test
	set -e; for preset in address thread; do \
	  cmake --preset $$preset --log-level=NOTICE $(CMAKE_FLAGS); \
	  cmake --build --preset $$preset --parallel $(JOBS) --target poissonity_tests; \
	  ctest --preset $$preset --parallel $(JOBS); \
	done

# Every published power cell, where `make test` takes a seeded subset.
test-all-cells:
	@scripts/install-packages build test
	$(CONFIGURE)
	$(BUILD) --target unit_tests
	POISSONITY_ALL_CELLS=1 build/tests/unit_tests --gtest_filter='Of/ExpectedPower.*'

lint: build/venv/ready
	@scripts/install-packages build test lint bench r r-test
	$(CONFIGURE)
	$(BUILD)
	build/venv/bin/python scripts/lint.py

bench: all build/venv/ready
	@scripts/install-packages bench
	$(CONFIGURE)
	$(BUILD) --target benchmarks
	build/venv/bin/python bench/compare.py $(CASES)

kernel-report:
	@scripts/install-packages build test
	$(CONFIGURE)
	$(BUILD)
	python3 bench/kernel_report.py

gpu-model:
	@scripts/install-packages build test
	$(CONFIGURE)
	$(BUILD) --target poissonity_command poissonity_ptx poissonity_stand_in
	python3 bench/gpu_model.py $(CASES)

# The suite, verify and the benchmarks on this machine's GPU, in one file to send to us.
gpu-report:
	python3 bench/gpu_report.py build/gpu-report.md

fuzz:
	@scripts/install-packages build fuzz
	tests/fuzz/run -max_total_time=$(FUZZ_SECONDS)

install-r: all
	@scripts/install-packages r
	cmake --install build --prefix build/stage >/dev/null
	Rscript -e 'if (file.access(.libPaths()[1], 2) != 0) dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE)'
	POISSONITY_PREFIX=$(CURDIR)/build/stage R CMD INSTALL --preclean --clean bindings/r

build/venv/ready: scripts/requirements.txt
	@scripts/install-packages python
	@echo "Installing the Python tools of $< into build/venv"
	/usr/bin/python3 -m venv build/venv
	build/venv/bin/pip install --quiet -r $<
	touch $@

clean:
	rm -rf build build-wheel
