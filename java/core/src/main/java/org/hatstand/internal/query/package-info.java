/** The questions that can be asked of a study, each with its tables and its text. */
package org.hatstand.internal.query;
