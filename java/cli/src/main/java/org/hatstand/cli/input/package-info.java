/**
 * Opens a data file: tells its format from its first bytes, and finds columns by name. Each format
 * has a package below this one, and all of them fill those of {@code columns}.
 */
package org.hatstand.cli.input;
