# A thin front for CMake. Each target first installs the packages that are missing.
BUILD ?= build
export DATA LISTEN

.PHONY: all demo test sanitize sanitize-threads fuzz bench lint install package configure clean

all: configure
	cmake --build $(BUILD) --target vicinity vicinity-town

demo: all
	@scripts/demo.sh $(BUILD)

test: configure
	@scripts/install-packages.sh test
	cmake --build $(BUILD)
	ctest --test-dir $(BUILD) --output-on-failure --parallel $$(nproc)

# An OSD cannot load an instrumented class, the test of disk faults preloads a library of its own, and
# that of large files would count the sanitizer's memory as ours.
sanitize: BUILD = build-address
sanitize: SANITIZER = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
sanitize: TESTS = -E 'Ceph|test_(disk_faults|large_files)'

sanitize-threads: BUILD = build-thread
sanitize-threads: SANITIZER = -fsanitize=thread -Wno-tsan
sanitize-threads: TESTS = -R '$(CONCURRENT)'
CONCURRENT = ThreadPools\.|Matrix\.|BestSites\.|Stored\.|LiveRoad\.|Hierarchies\.|ViewMaintenance\.|OnWorkers\.|AWorkerFails|Cache\.|test_(http|uploads|tiles|soak|mount|keys|stores|replace|served_backup)

sanitize sanitize-threads: CMAKE_FLAGS = -DCMAKE_BUILD_TYPE=None '-DCMAKE_CXX_FLAGS=-O1 -g1 $(SANITIZER)'
sanitize sanitize-threads: configure
	@scripts/install-packages.sh test
	cmake --build $(BUILD) --target vicinity vicinity-town vicinity-tests
	scripts/sanitize.sh $(BUILD) $(TESTS)

# One target alone, for a minute: make fuzz FUZZ_TARGETS=scan FUZZ_SECONDS=60
FUZZ_TARGETS ?= sql delimited graph run partition index scan
FUZZ_SECONDS ?= 600
FUZZ_FLAGS = -O1 -g1 -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined \
	-fno-sanitize-recover=all -fno-omit-frame-pointer
fuzz: BUILD = build-fuzz
fuzz: CMAKE_FLAGS = -DVICINITY_FUZZ=ON -DCMAKE_BUILD_TYPE=None '-DCMAKE_CXX_FLAGS=$(FUZZ_FLAGS)'
fuzz:
	@scripts/install-packages.sh fuzz
	@CC=clang-16 CXX=clang++-16 cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $(CMAKE_FLAGS)
	cmake --build $(BUILD) --target $(FUZZ_TARGETS:%=fuzz-%)
	scripts/fuzz.sh $(BUILD) $(FUZZ_SECONDS) $(FUZZ_TARGETS)

bench: configure
	@scripts/install-packages.sh bench
	cmake --build $(BUILD) --target vicinity vicinity-bench
	test -f $(BUILD)/workloads/tracks.csv || python3 bench/workloads.py $(BUILD)/workloads
	test -f $(BUILD)/workloads-10/sites.csv || python3 bench/workloads.py $(BUILD)/workloads-10 --scale 10
	@command -v npm >/dev/null || scripts/install-packages.sh npm
	mkdir -p $(BUILD)/valhalla && cp bench/package.json $(BUILD)/valhalla
	-npm install --prefix $(BUILD)/valhalla --omit=dev --no-package-lock --silent --ignore-scripts \
		--no-audit --no-fund
	$(BUILD)/vicinity-bench $(BUILD)/workloads --larger $(BUILD)/workloads-10
	/usr/bin/python3 -B bench/geodataframe.py $(BUILD)/vicinity

lint: configure
	@scripts/install-packages.sh lint
	scripts/lint.sh $(BUILD)

install: all
	cmake --install $(BUILD) $(if $(PREFIX),--prefix $(PREFIX))

package: all
	@scripts/install-packages.sh package
	cd $(BUILD) && cpack

configure:
	@scripts/install-packages.sh
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $(CMAKE_FLAGS)

clean:
	rm -rf $(BUILD)
