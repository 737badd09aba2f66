/** What the Stata and Parquet readers share: a table with stored types, and a place in a file. */
package org.hatstand.cli.input.binary;
