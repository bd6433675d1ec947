/* What the drivers of SPIN and Rumur share: a folder, the programs run there, and their text. */
#pragma once

#include "base/process.h"
#include "peer/peer.h"

typedef struct {
  const PeerRequest *request;
  const char *folder, *temporaries; /* Absolute. The second goes when the run ends. */
  PeerResult result; /* Its cause is set once the run has failed or been cut short. */
} Run;

/* Writes the model's text to `file` in the request's folder, or a temporary one, and drives. */
PeerResult drive_peer(const PeerRequest *request, const char *file, const char *text,
                      void (*drive)(Run *run));
const char *run_file(const Run *run, const char *name);
void end_run(Run *run, SearchOutcome outcome, const char *cause);
/* Ends the run as failed, quoting the program. */
void fail_run(Run *run, const char *what, const char *output);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
void add_words(Strings *words, const char *const *more);
/* For a program that starts the compiler itself, these variables of its environment give the
   compiler's words and the folder in which they have their meaning. */
#define COMPILER_SETTING "PROTOCHECK_COMPILER"
#define FOLDER_SETTING "PROTOCHECK_FOLDER"

/* These three return false, having ended the run, if the program was stopped or did not start.
   The first two also do so if it fails. */
bool translate(Run *run, const char *const *words);
/* The compiler runs in our own folder, since CC may have relative paths, so name files by run_file.
   `words` come before the request's flags, and `inputs` after. With fewer states expected than
   `states_worth_o1`, optimising takes longer than it saves. */
bool compile_verifier(Run *run, uint64_t states_worth_o1, const char *const *words,
                      const char *const *inputs);
bool run_verifier(Run *run, const char *const *words, ProcessResult *process);

/* What follows the first `part` of `text`, or NULL. */
const char *text_after(const char *text, const char *part);
/* The number that starts the last line with `part`, or -1. */
double number_before(const char *text, const char *part);
/* The line after the one at `line`, or NULL. */
const char *next_line(const char *line);

/* What both printed models say of a step and of a failure. */
#define STEP_MARK "step "
#define FAILURE_MARK "fails "
/* Such as "fails deadlock:". */
const char *failure_label(const Model *model, int property);
/* Ends the run with the property whose label starts `text`, or as failed. */
void note_failure(Run *run, const char *text);
/* The rule whose id starts `text`, or NULL. */
const Rule *rule_named(const Model *model, const char *text);
