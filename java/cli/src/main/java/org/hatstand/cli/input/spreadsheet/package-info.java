/** Turns a sheet of an xlsx workbook into lines of text, which are then read as delimited text. */
package org.hatstand.cli.input.spreadsheet;
