#include "verify/proof/certificate.h"

#include "base/json.h"
#include "verify/stored.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LONGEST_FIRST_LINE = 64, LONGEST_LINE = 1 << 28 };
static const char magic[] = "protocheck certificate ";

size_t bytes_per_state(const CertifiedSet *set) {
  size_t bits = 0;
  EACH_ITEM (const Var *, var, set->vars) bits += (size_t)var_size(var) * (size_t)element_bits(var);
  return (bits + 7) / 8;
}

uint32_t distance_at(const CertifiedSet *set, size_t position) {
  const uint8_t *const bytes = record_at(set, position) + set->state_bytes;
  uint32_t distance = 0;
  EACH (i, DISTANCE_BYTES) distance |= (uint32_t)bytes[i] << 8 * i;
  return distance;
}

void set_distance(const CertifiedSet *set, size_t position, uint32_t distance) {
  uint8_t *const bytes = record_at(set, position) + set->state_bytes;
  EACH (i, DISTANCE_BYTES) bytes[i] = (uint8_t)(distance >> 8 * i);
}

/* Names are not always distinct, hence the occurrence. */
json_t *variable_json(const Model *model, const Var *var) {
  int occurrence = 0;
  for (int i = 0; model->vars.items[i] != var; i++)
    occurrence += model->vars.items[i]->storage == STORAGE_STATE &&
                  equal(model->vars.items[i]->name, var->name);
  json_t *const dimensions = checked_json(json_array());
  EACH (i, var->rank) {
    const Domain *const domain = var->dimensions[i];
    append_json(dimensions, domain->unbounded ? json_string("any") : json_integer(domain->size));
  }
  return checked_json(json_pack("{s:s, s:i, s:o, s:i}", "name", printable(var->name), "occurrence",
                                occurrence, "dimensions", dimensions, "values", var->domain->size));
}

static json_t *forgetting_json(const CertifiedSet *set, const Forgetting *forgetting) {
  json_t *const keys = checked_json(json_array());
  int combinations = 1;
  EACH (i, forgetting->key_count) {
    append_json(keys, json_integer(POSITION_IN(set->vars, forgetting->keys[i])));
    combinations *= forgetting->keys[i]->domain->size;
  }
  Text when = {0};
  EACH (i, combinations) text_add(&when, forgetting->when[i] ? "1" : "0");
  return json_pack("{s:i, s:o, s:s}", "variable", POSITION_IN(set->vars, forgetting->var), "keys",
                   keys, "when", text_string(&when));
}

void write_line(FILE *stream, json_t *json) {
  char *const text = json_dumps(json, JSON_COMPACT);
  if (!text) checked_json(NULL);
  fprintf(stream, "%s\n", text);
  free(text);
  json_decref(json);
}

void write_header(FILE *stream, int format_number, json_t *header) {
  fprintf(stream, "%s%d\n", magic, format_number);
  write_line(stream, header);
}

void write_state_set(FILE *stream, const Model *model, const CertifiedSet *set) {
  json_t *const variables = checked_json(json_array());
  EACH (i, set->vars.count) append_json(variables, variable_json(model, set->vars.items[i]));
  json_t *const forgotten = checked_json(json_array());
  EACH (i, set->forgotten.count)
    append_json(forgotten, forgetting_json(set, &set->forgotten.items[i]));
  write_line(stream, checked_json(json_pack(
                         "{s:o, s:I, s:I, s:b, s:b, s:o, s:o}", "properties",
                         strings_json(&model->properties), "states", (json_int_t)set->count,
                         "state_bytes", (json_int_t)set->state_bytes, "permutes_caches",
                         set->permutes_caches, "permutes_addresses", set->permutes_addresses,
                         "variables", variables, "forgotten", forgotten)));
  fwrite(set->records, set->state_bytes + DISTANCE_BYTES, set->count, stream);
}

void unusable_certificate(const CertificateFile *file, const char *problem) {
  fatal("%s: not a usable certificate: %s", printable(file->path), problem);
}

static _Noreturn void ends_early(const CertificateFile *file, const char *where) {
  if (ferror(file->stream)) fatal("cannot read %s: %s", printable(file->path), strerror(errno));
  unusable_certificate(file, format("it is truncated: the file ends %s", where));
}

typedef struct {
  FILE *stream;
  size_t length;
  bool whole;
} Line;

/* Hands the parser one line, so that what is not JSON is refused before much of it is read. */
static size_t read_part(void *buffer, size_t room, void *context) {
  Line *const line = context;
  size_t count = 0;
  for (int byte; !line->whole && count < room && line->length < LONGEST_LINE &&
                 (byte = getc(line->stream)) != EOF;
       line->length++) {
    ((unsigned char *)buffer)[count++] = (unsigned char)byte;
    line->whole = byte == '\n';
  }
  return count;
}

/* A certificate that is text may have been through an editor. */
static void skip_blanks(const CertificateFile *file) {
  if (file->format != VIEWS_FORMAT) return;
  int byte = getc(file->stream);
  while (isspace(byte)) byte = getc(file->stream);
  if (byte != EOF) ungetc(byte, file->stream);
}

json_t *read_line(const CertificateFile *file, const char *what) {
  Line line = {.stream = file->stream};
  json_error_t problem;
  json_t *const json = json_load_callback(read_part, &line, JSON_REJECT_DUPLICATES, &problem);
  restore_integers(json);
  if (json && (line.whole || (file->format == VIEWS_FORMAT && feof(file->stream)))) {
    skip_blanks(file);
    return json;
  }
  json_decref(json);
  if (line.length == LONGEST_LINE)
    unusable_certificate(
        file, format("%s is longer than the limit of %s bytes", what, grouped(LONGEST_LINE)));
  if (!line.whole && (feof(file->stream) || ferror(file->stream)))
    ends_early(file, format("%s %s", line.length ? "inside" : "before", what));
  unusable_certificate(file, format("%s is not JSON: %s", what, printable(problem.text)));
}

static bool starts_as_text(const char *line) {
  static const char mark[] = "\xef\xbb\xbf";
  const char *const expected = format("%s%d", magic, VIEWS_FORMAT);
  if (starts_with(line, mark)) line += strlen(mark);
  if (!starts_with(line, expected)) return false;
  line += strlen(expected);
  return equal(line + strspn(line, " \t\r"), "\n");
}

static int read_version(const CertificateFile *file) {
  char line[LONGEST_FIRST_LINE] = "";
  if (!fgets(line, sizeof line, file->stream)) ends_early(file, "before its first line");
  if (starts_as_text(line)) return VIEWS_FORMAT;
  const bool whole = strpbrk(line, "\r\n");
  if (!whole && *line && (starts_with(magic, line) || starts_with(line, magic)))
    ends_early(file, "inside its first line");
  if (starts_with(line, "\xef\xbb\xbf") || starts_with(line, "\xff\xfe") ||
      starts_with(line, "\xfe\xff"))
    unusable_certificate(file, "it starts with a byte-order mark, so it was saved as text; copy it "
                               "as a binary file");
  if (!starts_with(line, magic))
    unusable_certificate(file, "it does not start as one; `protocheck prove` writes certificates");
  if (strchr(line, '\r'))
    unusable_certificate(file, "its line ends were converted; copy it as a binary file");
  line[strcspn(line, "\n")] = '\0';
  int64_t version = 0;
  if (!parse_integer(line + strlen(magic), 1, INT32_MAX, &version))
    unusable_certificate(file, "its first line has no format number");
  if (version > VIEWS_FORMAT)
    unusable_certificate(
        file, format("it has format %d, and this protocheck reads up to format %d; upgrade it",
                     (int)version, VIEWS_FORMAT));
  return (int)version;
}

CertificateFile open_certificate(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0) fatal("cannot read %s: %s", printable(path), strerror(errno));
  if (!S_ISREG(status.st_mode)) fatal("cannot read %s: not a regular file", printable(path));
  CertificateFile file = {
      .path = path, .stream = fopen(path, "rbe"), .size = (size_t)status.st_size};
  if (!file.stream) fatal("cannot read %s: %s", printable(path), strerror(errno));
  file.format = read_version(&file);
  skip_blanks(&file);
  file.header = read_line(&file, "its header");
  return file;
}

size_t certificate_position(const CertificateFile *file) {
  const off_t position = ftello(file->stream);
  if (position < 0) fatal("cannot read %s: %s", printable(file->path), strerror(errno));
  return (size_t)position;
}

void seek_certificate(const CertificateFile *file, size_t position) {
  if (fseeko(file->stream, (off_t)position, SEEK_SET) != 0)
    fatal("cannot read %s: %s", printable(file->path), strerror(errno));
}

static size_t bytes_left(const CertificateFile *file) {
  const size_t position = certificate_position(file);
  return file->size > position ? file->size - position : 0;
}

const char *match_variables(const json_t *variables, const Model *model, VarList *vars) {
  json_t *const known = checked_json(json_array());
  EACH_ITEM (const Var *, var, model->vars)
    append_json(known, var->storage == STORAGE_STATE ? variable_json(model, var) : json_null());
  bool *const taken = NEW_ARRAY(bool, model->vars.count);
  const char *problem = NULL;
  for (size_t i = 0; !problem && i < json_array_size(variables); i++) {
    const json_t *const variable = json_array_get(variables, i);
    int match = -1;
    if (json_is_object(variable))
      EACH (k, model->vars.count)
        if (!taken[k] && json_equal(variable, json_array_get(known, (size_t)k))) match = k;
    if (match >= 0) {
      taken[match] = true;
      PUSH(*vars, model->vars.items[match]);
    } else {
      const char *const name = json_string_value(json_object_get(variable, "name"));
      problem = format("its variable '%s' is not one of this protocol at this size",
                       printable(name ? name : ""));
    }
  }
  json_decref(known);
  return problem;
}

static const Var *variable_at(const CertifiedSet *set, const json_t *position) {
  const json_int_t number = json_is_integer(position) ? json_integer_value(position) : -1;
  return number >= 0 && number < set->vars.count ? set->vars.items[number] : NULL;
}

static bool can_be_key(const Var *key, const Var *var) {
  if (!key || key->rank > var->rank) return false;
  EACH (i, key->rank)
    if (key->dimensions[i] != var->dimensions[i]) return false;
  return true;
}

static bool read_forgetting(const json_t *json, CertifiedSet *set) {
  const json_t *const keys = json_object_get(json, "keys");
  const char *const when = json_string_value(json_object_get(json, "when"));
  const Var *const var = variable_at(set, json_object_get(json, "variable"));
  if (!var || !when || !json_is_array(keys) || when[strspn(when, "01")] ||
      json_array_size(keys) > (size_t)set->vars.count)
    return false;
  const size_t length = strlen(when);
  const Var **const deciders = NEW_ARRAY(const Var *, json_array_size(keys));
  size_t combinations = 1;
  for (size_t i = 0; i < json_array_size(keys); i++) {
    deciders[i] = variable_at(set, json_array_get(keys, i));
    if (!can_be_key(deciders[i], var) || combinations > length) return false;
    combinations *= (size_t)deciders[i]->domain->size;
  }
  const Forgetting forgetting = {var, (int)json_array_size(keys), deciders,
                                 NEW_ARRAY(bool, length)};
  for (size_t i = 0; i < length; i++) forgetting.when[i] = when[i] == '1';
  PUSH(set->forgotten, forgetting);
  return combinations == length;
}

static bool read_forgotten(const json_t *forgotten, CertifiedSet *set) {
  if (json_array_size(forgotten) > (size_t)set->vars.count) return false;
  for (size_t i = 0; i < json_array_size(forgotten); i++)
    if (!read_forgetting(json_array_get(forgotten, i), set)) return false;
  bool *const forgets = NEW_ARRAY(bool, set->vars.count);
  EACH (i, set->forgotten.count) {
    bool *const seen = &forgets[POSITION_IN(set->vars, set->forgotten.items[i].var)];
    if (*seen) return false;
    *seen = true;
  }
  EACH (i, set->forgotten.count)
    EACH (k, set->forgotten.items[i].key_count)
      if (forgets[POSITION_IN(set->vars, set->forgotten.items[i].keys[k])]) return false;
  return true;
}

/* Fills in what does not depend on a model. The caller gets a reference to the line. */
static json_t *read_set_line(const CertificateFile *file, CertifiedSet *set) {
  json_t *const line = read_line(file, "the description of a set of states"), *variables = NULL;
  json_int_t count = 0, state_bytes = 0;
  int caches = 0, addresses = 0;
  if (json_unpack(line, "{s:I, s:I, s:b, s:b, s:o}", "states", &count, "state_bytes", &state_bytes,
                  "permutes_caches", &caches, "permutes_addresses", &addresses, "variables",
                  &variables) != 0 ||
      !json_is_array(variables) || count < 0 || count >= UINT32_MAX || state_bytes < 0)
    unusable_certificate(file, "a set needs \"states\", \"state_bytes\", \"permutes_caches\", "
                               "\"permutes_addresses\" and \"variables\", each within its limits");
  *set = (CertifiedSet){.permutes_caches = caches,
                        .permutes_addresses = addresses,
                        .count = (size_t)count,
                        .state_bytes = (size_t)state_bytes};
  return line;
}

static void require_records(const CertificateFile *file, const CertifiedSet *set, size_t present) {
  if (present < set->count)
    ends_early(file, format("after %s of %s states", grouped(present), grouped(set->count)));
}

const char *read_state_set(const CertificateFile *file, const Model *model, CertifiedSet *set) {
  json_t *const line = read_set_line(file, set);
  const char *problem = match_variables(json_object_get(line, "variables"), model, &set->vars);
  if (!problem && !read_forgotten(json_object_get(line, "forgotten"), set))
    problem = "its list \"forgotten\" does not fit its variables";
  json_decref(line);
  if (problem) return problem;
  if (set->state_bytes != bytes_per_state(set))
    return "its variables do not fill its \"state_bytes\"";
  const size_t record_bytes = set->state_bytes + DISTANCE_BYTES;
  require_records(file, set, bytes_left(file) / record_bytes);
  set->records = heap_zeroed(set->count + 1, record_bytes);
  require_records(file, set, fread(set->records, record_bytes, set->count, file->stream));
  return NULL;
}

void skip_state_set(const CertificateFile *file) {
  CertifiedSet set;
  json_decref(read_set_line(file, &set));
  const size_t record_bytes = set.state_bytes + DISTANCE_BYTES;
  require_records(file, &set, bytes_left(file) / record_bytes);
  seek_certificate(file, certificate_position(file) + set.count * record_bytes);
}

bool certificate_ended(const CertificateFile *file) { return bytes_left(file) == 0; }

void close_certificate(CertificateFile *file) {
  json_decref(file->header);
  fclose(file->stream);
}
