/** Unpacks compressed files and zip archives, up to a limit. */
package org.hatstand.cli.input.archive;
