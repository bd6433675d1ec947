#include "promela/records.h"

typedef struct Record {
  const char *array; /* Its name in the record above. */
  int length;
  VarList fields;
  LIST(struct Record *) inner;
} Record;

typedef LIST(int) Positions;

/* A variable's dimensions that have a choice. A cache and an address come first, whatever their
   place, so that a home's bit for each cache shares the word of that cache's line. */
static Positions nesting(const Var *var) {
  static const DomainKind leaders[] = {DOMAIN_CACHE, DOMAIN_ADDRESS};
  Positions positions = {0};
  bool placed[MAX_RANK] = {0};
  EACH (round, COUNT_OF(leaders) + 1) {
    const bool leads = round < COUNT_OF(leaders);
    EACH (i, var->rank) {
      const Domain *const domain = var->dimensions[i];
      if (placed[i] || domain->size == 1 || (leads && domain->kind != leaders[round])) continue;
      placed[i] = true;
      PUSH(positions, i);
      if (leads) break;
    }
  }
  return positions;
}

static const char *array_name(const Domain *domain) {
  return domain->kind == DOMAIN_CACHE     ? "cache"
         : domain->kind == DOMAIN_ADDRESS ? "addr"
                                          : format("of%d", domain->size);
}

static Record *inner_record(Record *outer, const Domain *domain) {
  const char *const array = array_name(domain);
  EACH (i, outer->inner.count)
    if (equal(outer->inner.items[i]->array, array)) return outer->inner.items[i];
  Record *const added = NEW_WITH(Record, .array = array, .length = domain->size);
  PUSH(outer->inner, added);
  return added;
}

static void declare_members(Printer *printer, const Record *record, const char *type) {
  EACH_ITEM (const Var *, var, record->fields) {
    int bits = 1;
    while ((var->domain->size - 1) >> bits) bits++;
    if (var->domain->kind == DOMAIN_BOOL)
      print_line(printer, "bool %s;", var_name(printer, var));
    else
      print_line(printer, "unsigned %s : %d;", var_name(printer, var), bits);
  }
  EACH_ITEM (const Record *, inner, record->inner)
    print_line(printer, "%s_%s %s[%d];", type, inner->array, inner->array, inner->length);
}

static void declare_inner_types(Printer *printer, const Record *record, const char *type) {
  EACH_ITEM (const Record *, inner, record->inner) {
    const char *const inner_type = format("%s_%s", type, inner->array);
    declare_inner_types(printer, inner, inner_type);
    print_line(printer, "typedef %s {", inner_type);
    printer->indent++;
    declare_members(printer, inner, inner_type);
    printer->indent--;
    print_line(printer, "}\n");
  }
}

void declare_records(Printer *printer) {
  Record globals = {0};
  EACH_ITEM (const Var *, var, printer->model->vars) {
    if (var->storage != STORAGE_STATE) continue;
    const Positions positions = nesting(var);
    Record *record = &globals;
    EACH (k, positions.count) record = inner_record(record, var->dimensions[positions.items[k]]);
    PUSH(record->fields, var);
  }
  declare_inner_types(printer, &globals, "Per");
  declare_members(printer, &globals, "Per");
}

const char *record_reference(Printer *printer, const Expr *reference) {
  const Positions positions = nesting(reference->var);
  Text text = {0};
  EACH_ITEM (int, position, positions)
    text_printf(&text, "%s[%s].", array_name(reference->var->dimensions[position]),
                expr_text(printer, reference->operands[position]));
  text_add(&text, var_name(printer, reference->var));
  return text_string(&text);
}
