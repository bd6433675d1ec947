/* The certificate file. docs/proofs.md describes its format. */
#pragma once

#include "verify/proof/views/element_bits.h"

#include <jansson.h>
#include <stdio.h>

/* A certificate for one size is binary. One for any number of caches is text. */
enum { STATES_FORMAT = 2, VIEWS_FORMAT = 3 };
enum { DISTANCE_BYTES = 4 };

/* A variable that does not matter for some values of its keys. It is then stored as zero, and
   stands for every value. The keys' dimensions are its first ones, and no key is ever forgotten. */
typedef struct {
  const Var *var;
  int key_count;
  const Var *const *keys;
  bool *when; /* For each combination of the keys' values, the first key fastest. */
} Forgetting;

typedef LIST(Forgetting) Forgettings;

/* The states of one search. Each record is a state's bits and then its distance. */
typedef struct {
  VarList vars; /* What a state holds, in order. */
  Forgettings forgotten;
  bool permutes_caches, permutes_addresses;
  size_t count, state_bytes;
  uint8_t *records; /* On the heap. */
} CertifiedSet;

/* The bytes that hold one of each element of the set's variables. */
size_t bytes_per_state(const CertifiedSet *set);

static inline uint8_t *record_at(const CertifiedSet *set, size_t position) {
  return set->records + position * (set->state_bytes + DISTANCE_BYTES);
}

uint32_t distance_at(const CertifiedSet *set, size_t position);
void set_distance(const CertifiedSet *set, size_t position, uint32_t distance);

/* How a file names a state variable; and the way back, which returns what does not fit, or NULL. */
json_t *variable_json(const Model *model, const Var *var);
const char *match_variables(const json_t *variables, const Model *model, VarList *vars);

/* The caller checks the stream for errors. The references are taken over. */
void write_header(FILE *stream, int format_number, json_t *header);
void write_line(FILE *stream, json_t *json);
void write_state_set(FILE *stream, const Model *model, const CertifiedSet *set);

typedef struct {
  const char *path;
  FILE *stream;
  size_t size;
  int format;
  json_t *header;
} CertificateFile;

/* These exit with status 2 if the file is cut short or is no certificate. */
_Noreturn void unusable_certificate(const CertificateFile *file, const char *problem);
CertificateFile open_certificate(const char *path);
/* The caller gets a reference. `what` names the line in an error. */
json_t *read_line(const CertificateFile *file, const char *what);
/* Reads the next set. Returns why it is no set of the model's states, or NULL. */
const char *read_state_set(const CertificateFile *file, const Model *model, CertifiedSet *set);
void skip_state_set(const CertificateFile *file);
/* To read sets again. */
size_t certificate_position(const CertificateFile *file);
void seek_certificate(const CertificateFile *file, size_t position);
bool certificate_ended(const CertificateFile *file);
void close_certificate(CertificateFile *file);
