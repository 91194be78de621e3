# Every target first sets up .venv from the versions in constraints.txt.
BIN := .venv/bin
READY := .venv/ready
export OMP_NUM_THREADS := 1

.PHONY: demo test lint bench clean

demo: $(READY)
	$(BIN)/mpirun -n 2 $(BIN)/python demos/slab_with_opening.py

# Tests that start several ranks get the cores to themselves.
test: $(READY)
	$(BIN)/pytest -q -n 2 -m "not launcher"
	$(BIN)/pytest -q -m launcher

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[peers]"
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf .venv build *.egg-info

$(READY): pyproject.toml constraints.txt
	sh scripts/make-venv.sh
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[binary,test,lint]"
	touch $@
