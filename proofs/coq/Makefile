# `make` has Coq prove the statements of Statements.v, and compares their axioms with assumptions.txt.
# It needs python3, and Coq or Rocq with the Interval library. On Debian: apt-get install coq libcoq-interval

MAKEFLAGS += --jobs=2
PACKAGE = ../../certify/formats/coq
PATHS = -Q .build/Certify Certify -Q . Paper
FLAGS = -q -w -ambiguous-paths,-inexact-float

LIBRARY = $(patsubst $(PACKAGE)/library/%,.build/Certify/%,$(wildcard $(PACKAGE)/library/*.v))
HINTS = Hints10.v Hints11.v Hints21.v
SOURCES = $(LIBRARY) $(sort $(HINTS) $(wildcard *.v))

# Rocq, as Coq is called from version 9, has one program for both jobs.
ROCQ := $(shell command -v rocq)
COMPILE = $(if $(ROCQ),rocq compile,coqc)
DEPEND = $(if $(ROCQ),rocq dep,coqdep)

.PHONY: all clean
.DELETE_ON_ERROR:

# The longest replay is named first, so that it starts first.
all: Replay10.vo .build/assumptions.txt
	diff assumptions.txt .build/assumptions.txt
	@echo "Coq accepts the statements of Statements.v, from the axioms of assumptions.txt."

# A name begins its line, and the rest of a long type is indented. Rocq has moved the axioms of Uint63 to Uint63Axioms.
.build/assumptions.txt: Assumptions.v Theorems.vo
	$(COMPILE) $(FLAGS) $(PATHS) $< > .build/assumptions.log
	grep -v -e '^ ' -e '^Axioms:' .build/assumptions.log | cut -d ' ' -f 1 | \
		sed 's/^Uint63Axioms\./Uint63./' | LC_ALL=C sort > $@

%.vo: %.v
	$(COMPILE) $(FLAGS) $(PATHS) $<

$(LIBRARY): .build/Certify/%: $(PACKAGE)/library/%
	@mkdir -p $(@D) && cp $< $@

$(HINTS): Hints%.v: hints.py headline.cert.json $(PACKAGE)/packing.py
	python3 hints.py $* > $@

.build/depend.mk: $(SOURCES)
	@command -v $(firstword $(DEPEND)) > /dev/null || { echo "Coq is not installed: see the top of the Makefile." >&2; exit 1; }
	@$(DEPEND) $(PATHS) $(SOURCES) > $@

clean:
	rm -rf .build $(HINTS) *.vo *.vo[ks] *.glob .*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include .build/depend.mk
endif
