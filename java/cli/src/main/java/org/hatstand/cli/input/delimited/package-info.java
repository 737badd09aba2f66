/**
 * Tables in text, such as CSV or a printed table: the separator, the header, the lines that are not
 * rows, and parsing on several threads.
 */
package org.hatstand.cli.input.delimited;
