//! Typed models of twitter.json, citm_catalog.json and canada.json.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::sample::{Sample, many, models};

models! {
    struct Twitter { statuses: Vec<Status> = many::<Status, _>(100, 100), search_metadata: Search }

    struct Search {
        completed_in: f64, max_id: u64, max_id_str: String, next_results: String, query: String,
        refresh_url: String, count: u32, since_id: u64, since_id_str: String,
    }

    struct Status {
        metadata: Metadata, created_at: String, id: u64, id_str: String, text: String,
        source: String, truncated: bool,
        in_reply_to_status_id: Option<u64>, in_reply_to_status_id_str: Option<String>,
        in_reply_to_user_id: Option<u64>, in_reply_to_user_id_str: Option<String>,
        in_reply_to_screen_name: Option<String>,
        user: User, geo: (), coordinates: (), place: (), contributors: (),
        #[serde(skip_serializing_if = "Option::is_none")]
        retweeted_status: Option<Box<Status>>,
        retweet_count: u32, favorite_count: u32, entities: Entities, favorited: bool,
        retweeted: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        possibly_sensitive: Option<bool>,
        lang: String,
    }

    struct Metadata { result_type: String, iso_language_code: String }

    struct User {
        id: u64, id_str: String, name: String, screen_name: String, location: String,
        description: String, url: Option<String>, entities: UserEntities, protected: bool,
        followers_count: u32, friends_count: u32, listed_count: u32, created_at: String,
        favourites_count: u32, utc_offset: Option<i32>, time_zone: Option<String>,
        geo_enabled: bool, verified: bool, statuses_count: u32, lang: String,
        contributors_enabled: bool, is_translator: bool, is_translation_enabled: bool,
        profile_background_color: String, profile_background_image_url: String,
        profile_background_image_url_https: String, profile_background_tile: bool,
        profile_image_url: String, profile_image_url_https: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile_banner_url: Option<String>,
        profile_link_color: String, profile_sidebar_border_color: String,
        profile_sidebar_fill_color: String, profile_text_color: String,
        profile_use_background_image: bool, default_profile: bool, default_profile_image: bool,
        following: bool, follow_request_sent: bool, notifications: bool,
    }

    struct UserEntities {
        #[serde(skip_serializing_if = "Option::is_none")]
        url: Option<Urls>,
        description: Urls,
    }

    struct Urls { urls: Vec<Url> }
    struct Url { url: String, expanded_url: String, display_url: String, indices: (u32, u32) }

    struct Entities {
        hashtags: Vec<Hashtag>, symbols: Vec<()> = many::<(), _>(0, 0), urls: Vec<Url>,
        user_mentions: Vec<Mention>,
        #[serde(skip_serializing_if = "Option::is_none")]
        media: Option<Vec<Media>>,
    }

    struct Hashtag { text: String, indices: (u32, u32) }
    struct Mention { screen_name: String, name: String, id: u64, id_str: String, indices: (u32, u32) }

    struct Media {
        id: u64, id_str: String, indices: (u32, u32), media_url: String, media_url_https: String,
        url: String, display_url: String, expanded_url: String, r#type: String, sizes: Sizes,
        #[serde(skip_serializing_if = "Option::is_none")]
        source_status_id: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        source_status_id_str: Option<String>,
    }

    struct Sizes { medium: Size, small: Size, thumb: Size, large: Size }
    struct Size { w: u32, h: u32, resize: String }
}

type Names = BTreeMap<u32, String>;

models! {
    #[serde(rename_all = "camelCase")]
    struct Catalog {
        area_names: Names, audience_sub_category_names: Names, block_names: Names,
        events: BTreeMap<u32, Event> = many::<(u32, Event), _>(200, 200),
        performances: Vec<Performance> = many::<Performance, _>(240, 240),
        seat_category_names: Names, sub_topic_names: Names, subject_names: Names,
        topic_names: Names, topic_sub_topics: BTreeMap<u32, Vec<u32>>,
        venue_names: BTreeMap<String, String>,
    }

    #[serde(rename_all = "camelCase")]
    struct Event {
        description: (), id: u32, logo: Option<String>, name: String,
        sub_topic_ids: Vec<u32> = many::<u32, _>(2, 5), subject_code: (), subtitle: (),
        topic_ids: Vec<u32> = many::<u32, _>(2, 4),
    }

    #[serde(rename_all = "camelCase")]
    struct Performance {
        event_id: u32, id: u32, logo: Option<String>, name: (),
        prices: Vec<Price> = many::<Price, _>(1, 6),
        seat_categories: Vec<SeatCategory> = many::<SeatCategory, _>(1, 6),
        seat_map_image: (), start: u64, venue_code: String,
    }

    #[serde(rename_all = "camelCase")]
    struct Price { amount: u32, audience_sub_category_id: u32, seat_category_id: u32 }

    #[serde(rename_all = "camelCase")]
    struct SeatCategory { areas: Vec<Area> = many::<Area, _>(1, 18), seat_category_id: u32 }

    #[serde(rename_all = "camelCase")]
    struct Area { area_id: u32, block_ids: Vec<u32> = many::<u32, _>(0, 0) }
}

models! {
    struct Canada { r#type: String, features: Vec<Feature> = many::<Feature, _>(1, 1) }
    struct Feature { r#type: String, properties: Properties, geometry: Geometry }
    struct Properties { name: String }
    struct Geometry { r#type: String, coordinates: Vec<Vec<Point>> = rings }

    struct Triple { a: u32, b: u32, c: u32 }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point(f64, f64);

impl Sample for Point {
    fn sample(rng: &mut Rng) -> Self {
        Self(f64::sample(rng), f64::sample(rng))
    }
}

fn rings(rng: &mut Rng) -> Vec<Vec<Point>> {
    (0..480).map(|_| many::<Point, _>(4, 228)(rng)).collect()
}
