/** Tables, text and figures as plain data, and their writers for a terminal and for HTML. */
package org.hatstand.internal.document;
