/** The HTML report. Nothing here refits. */
package org.hatstand.internal.report;
