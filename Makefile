# A thin front for CMake. Each target first installs the packages that are missing.
BUILD ?= build
export DATA LISTEN

.PHONY: all demo test bench lint install package configure clean

all: configure
	cmake --build $(BUILD) --target vicinity vicinity-town

demo: all
	@scripts/demo.sh $(BUILD)

test: configure
	@scripts/install-packages.sh test
	cmake --build $(BUILD)
	ctest --test-dir $(BUILD) --output-on-failure --parallel $$(nproc)

bench: configure
	@scripts/install-packages.sh bench
	cmake --build $(BUILD) --target vicinity vicinity-bench
	test -f $(BUILD)/workloads/tracks.csv || python3 bench/workloads.py $(BUILD)/workloads
	test -f $(BUILD)/workloads-10/sites.csv || python3 bench/workloads.py $(BUILD)/workloads-10 --scale 10
	$(BUILD)/vicinity-bench $(BUILD)/workloads --larger $(BUILD)/workloads-10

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
