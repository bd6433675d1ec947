/* A trace as a message sequence chart. legend.c explains the marks. */
#pragma once

#include "report/trace/chart_layout.h"

enum { CHART_HEAD_HEIGHT = 44 };

/* SVG elements, styled by assets/chart.css: the names of the lifelines, and the steps. Whatever
   belongs to a step has the attribute data-step, counting from 1. */
const char *chart_head(const ChartLayout *layout);
const char *chart_body(const ChartLayout *layout);

const char *chart_legend(const ChartLayout *layout, int *height);
/* The class that gives an address its colour. It may be NULL. */
const char *colour_class(const Part *part);

/* Such as "Violation of deadlock: work is outstanding, and no step can advance it." */
const char *trace_headline(const Trace *trace);
/* Whole files: the chart with its conclusion, and the page that steps through it. Without
   source, the chart names no files and lines. */
const char *trace_svg(const Trace *trace, bool with_source);
const char *trace_html(const Trace *trace);
