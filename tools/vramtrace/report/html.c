// SPDX-License-Identifier: GPL-2.0-only
#include "html.h"

#include <string.h>

static const char style[] =
	":root{color-scheme:light dark;--page:#fff;--ink:#1c2128;--dim:#59636e;--rule:#d8dee4;"
	"--box:#f6f8fa;--in:#2f6fdb;--out:#8b98a7;--bad:#d1342b;--warn:#d98200;--good:#1a7f37}"
	"@media(prefers-color-scheme:dark){:root{--page:#12161c;--ink:#e6edf3;--dim:#9aa4af;"
	"--rule:#333b45;--box:#1b212a;--in:#5b9bff;--bad:#ff6a60;--warn:#f0a830;--good:#46c266}}"
	"body{font:15px/1.45 system-ui,sans-serif;color:var(--ink);background:var(--page);"
	"max-width:1000px;margin:24px auto;padding:0 16px;overflow-wrap:anywhere}"
	"h1{font-size:22px;margin:0}h2{font-size:19px;margin:28px 0 8px}"
	"h3{font-size:15px;margin:22px 0 4px}p{margin:6px 0}.dim{color:var(--dim)}"
	".finding{background:var(--box);border-left:5px solid var(--bad);padding:12px 16px;"
	"margin:10px 0}.finding h2{font-size:17px;margin:0}"
	".finding.full,.finding.inconclusive{border-color:var(--warn)}.finding.healthy{border-color:var(--good)}"
	".tiles{display:flex;flex-wrap:wrap;gap:8px}"
	".tiles div{flex:1 1 130px;background:var(--box);padding:8px 12px;color:var(--dim)}"
	".tiles b{display:block;font-size:20px;color:var(--ink)}"
	".scroll{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums}"
	"th,td{padding:3px 12px;border-bottom:1px solid var(--rule);text-align:right;"
	"white-space:nowrap}th{font-size:12px;color:var(--dim)}.text{text-align:left}"
	"svg{width:100%;min-width:640px;display:block}svg text{font-size:12px;fill:var(--dim)}"
	"svg line{stroke:var(--rule)}svg line.limit{stroke:var(--dim);stroke-dasharray:4}"
	"svg rect,svg path{shape-rendering:crispEdges}.tip{fill:transparent}.tip:hover{fill:#8884}"
	".in{fill:var(--in);background:var(--in)}.out{fill:var(--out);background:var(--out)}"
	".bad{fill:var(--bad);background:var(--bad)}.warn{fill:var(--warn);background:var(--warn)}"
	".slowed{fill:#8957e5}i.slowed{background:#8957e5}summary{cursor:pointer}"
	"h3 span{font-weight:400;font-size:13px;color:var(--dim);white-space:nowrap}"
	"h3 i{display:inline-block;width:10px;height:10px;margin:0 5px 0 14px}";

void html_text(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else
			fputc(*text, out);
	}
}

void html_element(FILE *out, const char *tag, const char *text)
{
	fprintf(out, "<%s>", tag);
	html_text(out, text);
	fprintf(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

void html_table(FILE *out, const struct text_table *table)
{
	size_t columns = text_table_column_count(table);

	fputs("<div class=scroll><table>\n<tr>", out);
	for (size_t i = 0; i < columns; i++)
		html_element(out, table->columns[i].is_text ? "th class=text" : "th",
			     table->columns[i].title);
	for (const struct row *row = table->rows; row < table->rows + table->count; row++) {
		fputs("\n<tr>", out);
		for (size_t i = 0; i < columns; i++)
			html_element(out, table->columns[i].is_text ? "td class=text" : "td",
				     row->cells[i].text);
	}
	fputs("\n</table></div>\n", out);
}

void html_head(FILE *out, const char *title)
{
	fputs("<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
	      "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
	      "<meta http-equiv=Content-Security-Policy "
	      "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n<title>vramtrace: ",
	      out);
	html_text(out, title);
	fprintf(out, "</title>\n<style>%s</style>\n<body>\n", style);
}
