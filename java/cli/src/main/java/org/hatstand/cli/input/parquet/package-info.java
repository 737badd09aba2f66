/** The flat columns of Parquet files, and what pandas notes about them. */
package org.hatstand.cli.input.parquet;
