#include "ctl/report/members.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* NOLINTBEGIN(misc-no-recursion): the depth is that of the JSON which ctl_add_csi builds */
static void print_value(const cJSON *value)
{
    if (cJSON_IsNumber(value)) {
        printf("%g", value->valuedouble);
    } else if (cJSON_IsString(value)) {
        fputs(value->valuestring, stdout);
    } else if (cJSON_IsNull(value)) {
        putchar('-');
    } else if (cJSON_IsBool(value)) {
        fputs(cJSON_IsTrue(value) ? "yes" : "no", stdout);
    } else {
        for (const cJSON *item = value->child; item; item = item->next) {
            if (item->string)
                printf("%s ", item->string);
            print_value(item);
            if (item->next)
                fputs(item->string                                       ? ", "
                      : cJSON_IsArray(item) || cJSON_IsArray(item->next) ? " | "
                                                                         : " ",
                      stdout);
        }
    }
}

static bool is_fixed_point(const cJSON *matrix)
{
    for (const cJSON *row = matrix->child; row; row = row->next)
        for (const cJSON *pair = row->child; pair; pair = pair->next)
            if (pair->child->valueint / 2 != 0 || pair->child->next->valueint / 2 != 0)
                return true;
    return false;
}

static void print_precoder(const cJSON *precoder, int indent)
{
    int subband = 0;
    for (const cJSON *matrix = precoder->child; matrix; matrix = matrix->next) {
        printf("%*sPMI subband %d: %s\n", indent, "", subband++,
               matrix->child ? "a row per port, a column per layer" : "omitted");
        int decimals = is_fixed_point(matrix) ? 0 : 4;
        for (const cJSON *row = matrix->child; row; row = row->next) {
            printf("%*s", indent, "");
            for (const cJSON *pair = row->child; pair; pair = pair->next)
                printf("  %7.*f %+7.*fj", decimals, pair->child->valuedouble, decimals,
                       pair->child->next->valuedouble);
            putchar('\n');
        }
    }
}

static bool is_flat(const cJSON *object)
{
    for (const cJSON *member = object->child; member; member = member->next)
        if (member->child)
            return false;
    return true;
}

static void print_object(const cJSON *object, int indent);

static void print_list(const cJSON *list, int indent)
{
    int index = 0;
    for (const cJSON *item = list->child; item; item = item->next) {
        printf("%*s%s[%d]", indent, "", list->string, index++);
        if (is_flat(item)) {
            fputs(": ", stdout);
            print_value(item);
        }
        putchar('\n');
        if (cJSON_IsArray(item))
            print_precoder(item, indent + 2);
        else if (!is_flat(item))
            print_object(item, indent + 2);
    }
}

static void print_object(const cJSON *object, int indent)
{
    for (const cJSON *member = object->child; member; member = member->next) {
        if (strcmp(member->string, "precoder") == 0) {
            printf("%*sprecoder\n", indent, "");
            print_precoder(member, indent + 2);
        } else if (strcmp(member->string, "predicted_precoder") == 0 ||
                   (cJSON_IsArray(member) && cJSON_IsObject(member->child))) {
            print_list(member, indent);
        } else {
            printf("%*s%s: ", indent, "", member->string);
            print_value(member);
            putchar('\n');
        }
    }
}
/* NOLINTEND(misc-no-recursion) */

void ctl_print_members(const cJSON *object)
{
    print_object(object, 2);
}
