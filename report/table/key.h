/* What stands below compact tables: the key to the functions that they name, and the footnotes. */
#pragma once

#include "report/table/table.h"

/* Defines each function that a table of this controller, or the key itself, names. */
void add_key(Tables *tables, Reading *reading, const Controller *controller);
/* Numbers the notes in the order in which a reader meets their marks. */
void add_footnotes(Tables *tables, const Reading *reading);
