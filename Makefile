# Short names for the tasks of tasks.py.
PYTHON ?= python3
TASKS := reproduce setup lab test test-slow test-cmdstan lint figures calibrate seeds benchmark profile lock

.PHONY: $(TASKS)
$(TASKS):
	$(PYTHON) tasks.py $@
