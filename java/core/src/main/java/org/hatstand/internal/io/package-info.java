/** Temporary files of numbers, and files that are written whole or not at all. */
package org.hatstand.internal.io;
